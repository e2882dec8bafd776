# For recipes/english/run.sh --librispeech: the boundary network, also taught by its own alignments of one corpus of
# transcribed speech.
extends: boundary_net
train_on: [train, dev]
correction: {method: none}
extra_data: {librispeech: librispeech}
train:
  extra_share: {librispeech: 0.5}
  teacher_steps: 6000
  finishing_steps: 2500
  averaged_share: 0.12

small_corpus:
  train: {teacher_steps: 700, steps: 2200, finishing_steps: 450}

synthetic:
  train: {teacher_steps: 100, steps: 40, finishing_steps: 10}
