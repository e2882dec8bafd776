# Yuan et al. (2013), section 3.1: the baseline, trained on whole utterances from a flat start.
extends: yuan_mono.yaml
train: {segmentation: utterance}
