# Table 3: within-word triphones with 8 Gaussians.
extends: yuan_tri_2.yaml
train: {gaussians: 8}
