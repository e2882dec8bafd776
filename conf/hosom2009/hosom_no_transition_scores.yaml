# Table 4, column 3: the proposed system without p(x|o).
extends: ../hosom_proposed.yaml
search: {transition_weight: 0}
