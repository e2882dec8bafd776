# Wang and Fosler-Lussier (2006). The top level is for full TIMIT.
plp: {deltas: 1, normalise: mean_variance}  # 26 inputs to the networks
mfcc: {deltas: 2, normalise: mean}  # 39 inputs to the HMMs

context: 4  # frames on each side of the one that a network classifies
classifier: {hidden_units: 1000, iterations: 10, optimizer: adam, learning_rate: 0.002, batch_size: 256, remove_priors: false}
detector: {hidden_units: 500, iterations: 10, optimizer: adam, learning_rate: 0.002, batch_size: 256, remove_priors: false}

hmm:
  segmentation: utterance
  triphones: {cross_word: true, tied_states: 2000, min_frames: 100}
  gaussians: 4
  min_gaussians: 4
# Each is merged over `hmm`.
models:
  three_states: {topology: 3}
  five_states: &five_states
    # Figure 2. States 1 and 5 last one frame; a short phone skips them.
    topology: [[0, 1], [0, 2], [1, 2], [2, 2], [2, 3], [3, 3], [3, 4], [4, 4], [4, 5], [4, 6], [5, 6]]
    # The 2/4 strategy: four Gaussians only where there are the frames for them.
    min_gaussians: 2
    frames_per_gaussian: 50
  five_loops: {topology: 5, min_gaussians: 2, frames_per_gaussian: 50}
  # Not in the paper: trained inside the marked phones, which holds the one-frame states to the boundaries.
  three_marked: {topology: 3, segmentation: marked}
  five_marked: {<<: *five_states, segmentation: marked}
# The inputs, 0 to 4, on which each model is trained.
systems:
  three_states: [0, 1, 2, 3, 4]
  five_states: [0, 1, 2, 3]
  five_loops: [1]
  three_marked: [0]
  five_marked: [0, 2, 3]
phone_penalty: 10  # taken from the log likelihood for each phone recognised

train_on: [train, dev]
test_on: test  # dev, with `train_on: [train]`, to choose settings
seed: 1

small_corpus:
  classifier: {hidden_units: 100, iterations: 15, learning_rate: 0.01, input_noise: 0.5}
  detector: {hidden_units: 100, iterations: 15, learning_rate: 0.01, input_noise: 0.5}
  hmm: {variance_prior: 100}
  train_on: [train]

synthetic:
  classifier: {hidden_units: 20, iterations: 2}
  detector: {hidden_units: 20, iterations: 2}
  hmm: {iterations: 2}
