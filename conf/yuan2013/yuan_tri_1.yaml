# Table 3: within-word triphones with 1 Gaussian.
extends: yuan_tri_2.yaml
train: {gaussians: 1}
