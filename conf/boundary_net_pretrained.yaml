# The boundary network, which also hears layers of a pretrained encoder. It downloads that once: 151 MB for this one.
# For wav2vec2's family, name such as microsoft/wavlm-base-plus and layers [6, 7], and leave out the revision.
extends: boundary_net
features:
  kind: pretrained
  model: openai/whisper-tiny
  revision: 169d4a4341b33bc18d8881c4b69c2e104e1cc0af
  layers: [2, 3]
  beside: {kind: log_mel}
train:
  crops_per_excerpt: 6
  encoder_dropout: 0.5
  # The encoder has a row for each 20 ms, which a wandering tempo would blur.
  augmentation: {tempo: 0.0}
