# Table 3: within-word triphones with 2 Gaussians. These are also the triphones of Table 4.
extends: ../yuan_mono.yaml
train:
  triphones: {cross_word: false, tied_states: 792, min_frames: 40}
  gaussians: 2
  # Low on any corpus, or the rows of Table 3 would be the same system.
  frames_per_gaussian: 10
