# One network for states and boundaries. docs/boundary_net.md explains it.
trainer: boundary_net
features: {kind: log_mel}
correction: {method: learned}
# TIMIT's marks follow sharp events closely, so the boundary output is trusted more than by default.
search: {state_weight: 0.105, boundary_weight: 1.1, side_weight: 0.18, pair_weight: 0.5}
# For three hours of marked speech: a wider network that hears further, and about 25 passes over the data.
train:
  channels: 160
  dilations: [1, 1, 2, 4, 1, 2, 4, 2]
  steps: 14000
  batch: 16
  hidden_rate: 0.01
  weight_decay: 0.05

small_corpus:
  train: {channels: 128, dilations: [1, 1, 2, 1, 2, 3], steps: 1000, batch: 8, hidden_rate: 0.02, weight_decay: 0.2}

medium_corpus:
  train: {steps: 3000}

synthetic:
  train: {channels: 32, steps: 120, batch: 4}
