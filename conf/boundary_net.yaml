# One network for states and boundaries. docs/boundary_net.md explains it and lists every setting.
trainer: boundary_net
features: {kind: log_mel}
correction: {method: learned}
train:
  channels: 160
  steps: 12000
  batch: 16

small_corpus:
  train: {channels: 112, steps: 2000, batch: 8}

synthetic:
  train: {channels: 32, steps: 120, batch: 4}
