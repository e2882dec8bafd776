# Section 3.3: one-frame boundary states, trained with the phones on whole utterances.
extends: ../yuan_boundary.yaml
train: {segmentation: utterance}
