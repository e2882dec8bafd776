# Yuan's system on Kaldi's default MFCCs in place of PLPs, normalised and with deltas as those are.
extends: ../yuan_boundary.yaml
features: {kind: kaldi_mfcc, deltas: 2, normalise: mean_variance}
