# Section 3.3: a boundary has three states with self-loops.
extends: yuan_utt_one_frame.yaml
train:
  boundaries: {topology: 3}
