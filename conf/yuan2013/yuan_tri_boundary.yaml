# Table 4: triphones and boundary states.
extends: yuan_tri_2.yaml
train:
  boundaries: {tied_states: 734, min_frames: 20}
