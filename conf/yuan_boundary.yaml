# Yuan et al. (2013), section 4: monophones, with a tied one-frame state at each boundary.
extends: yuan_mono.yaml
train:
  boundaries:
    topology: [[0, 1], [1, 2]]  # in and straight out again
    word_edges: true
    tied_states: 734
    min_frames: 20  # on a small corpus this stops the tree first
