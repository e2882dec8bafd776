# The paper's closing proposal, which it does not test: transition scores over the baseline's standard states.
extends: ../hosom_proposed.yaml
train: {states: standard}
