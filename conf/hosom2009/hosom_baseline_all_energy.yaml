# Table 5, column 5: the baseline with all the energy features.
extends: ../hosom_baseline.yaml
train: {energy_streams: [intensity, burst, short_energy]}
