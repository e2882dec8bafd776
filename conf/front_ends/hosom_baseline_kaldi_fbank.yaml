# Hosom's baseline on Kaldi's filter bank in place of Bark cepstra. 26 bands without deltas make his 130 inputs.
extends: ../hosom_baseline.yaml
features: {kind: kaldi_fbank, frame_shift: 5, num_mel_bins: 26, normalise: mean}
train: {channel_noise: 0}  # it would move each band by itself, which no channel does
