# Table 5, column 2: the baseline with the burst feature.
extends: ../hosom_baseline.yaml
train: {energy_streams: [burst]}
