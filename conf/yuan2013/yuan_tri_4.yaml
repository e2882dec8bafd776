# Table 3: within-word triphones with 4 Gaussians.
extends: yuan_tri_2.yaml
train: {gaussians: 4}
