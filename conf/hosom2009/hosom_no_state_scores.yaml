# Table 4, column 2: the proposed system without p(q|o).
extends: ../hosom_proposed.yaml
search: {state_weight: 0}
