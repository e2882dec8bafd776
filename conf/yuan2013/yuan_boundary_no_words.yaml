# Table 5: boundaries inside and between words are not told apart.
extends: ../yuan_boundary.yaml
train:
  boundaries: {word_edges: false}
