# Table 7: the baseline, trained and tested on two channels. recipes/hosom2009/run.sh makes the second sets.
extends: ../hosom_baseline.yaml
features: {high_pass_hz: 160}
train_on: [train, dev, second_train]
test_on: [test, second_test]

small_corpus:
  train_on: [train, second_train]
