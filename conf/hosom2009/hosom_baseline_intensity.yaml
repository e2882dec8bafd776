# Table 5, column 3: the baseline with intensity discrimination and its deltas.
extends: ../hosom_baseline.yaml
train: {energy_streams: [intensity]}
