# Section 3.3: a boundary has one state with a self-loop.
extends: yuan_utt_one_frame.yaml
train:
  boundaries: {topology: 1}
