# Three states for stops and nasals, as Table 7 has it. Section 3.1 gives them one.
extends: ../yuan_boundary.yaml
train:
  topologies: {b: 3, d: 3, g: 3, p: 3, t: 3, k: 3, m: 3, n: 3, ng: 3, nx: 3}
