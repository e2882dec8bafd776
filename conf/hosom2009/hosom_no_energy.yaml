# Table 4, column 4: the proposed system on the cepstra alone.
extends: ../hosom_proposed.yaml
train: {energy_streams: []}
