# The proposed system of Hosom (2009, section 4): the baseline with its three changes.
extends: hosom_baseline.yaml
train:
  energy_streams: [intensity, burst, short_energy]
  transitions: true
  states: distinctive
