# Table 7: the proposed system, trained and tested on two channels.
extends: hosom_baseline_multichannel.yaml
train:
  energy_streams: [intensity, burst, short_energy]
  transitions: true
  states: distinctive
