# What ./run.sh runs when no --config is given. Each system is the file of that name in this folder.
systems:
  - hosom_baseline
  - hosom_proposed
  - yuan_boundary
  - boundary_net
fusion: [hosom_baseline, hosom_proposed, yuan_boundary, boundary_net]
each_system:
  # Fusion is fitted on dev, so here no system may train on it, as the papers' systems do alone on full TIMIT.
  train_on: [train]
