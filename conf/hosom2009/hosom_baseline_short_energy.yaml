# Table 5, column 4: the baseline with the energy in a 40 ms window.
extends: ../hosom_baseline.yaml
train: {energy_streams: [short_energy]}
