# The two systems of the paper, without the ablations.
systems:
  - ../hosom_baseline
  - ../hosom_proposed
