# The baseline of Hosom (2009, section 3). recipes/hosom2009/README.md explains each choice.
trainer: hybrid
train_on: [train, dev]  # on full TIMIT, the paper's 3,696 utterances
features:
  kind: bark_cepstra
  hop_ms: 5
  window_ms: 24
  preemphasis: 0.97
  bands: 40
  coefficients: 13
  lifter: 0.6
train:
  states: standard
  fewest_examples: 32
  most_examples: 32000
  network: {hidden_units: 300, iterations: 45, learning_rate: 0.05, rate_decay: 0.2, optimizer: sgd, batch_size: 128}
search: {short_penalty: 0.0015, long_penalty: 0.368}
correction: {method: yuan}

# A few minutes of speech: a shorter training with noise on the inputs, and more examples of each boundary.
small_corpus:
  train_on: [train]
  train:
    most_examples: 8000
    boundary_reach: 1
    channel_noise: 1.5
    network: {iterations: 20, learning_rate: 0.005, optimizer: adam, batch_size: 256, input_noise: 0.2}

synthetic:
  train:
    most_examples: 1000
    network: {hidden_units: 64, iterations: 5, learning_rate: 0.02}
