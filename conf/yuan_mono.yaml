# Yuan et al. (2013), section 3.1: monophones, each trained inside its marked times.
trainer: gmm
features: {kind: plp, hop_ms: 10, window_ms: 25, coefficients: 13, deltas: 2, normalise: mean_variance}
train:
  segmentation: marked
  topology: 3
  topologies:
    {b: 1, d: 1, g: 1, p: 1, t: 1, k: 1, bcl: 1, dcl: 1, gcl: 1, pcl: 1, tcl: 1, kcl: 1,
     axh: 1, m: 1, n: 1, ng: 1, nx: 1, l: 1, r: 1, ay: 5, aw: 5, oy: 5}
  gaussians: 8
  frames_per_gaussian: 100  # chosen on development speakers; recipes/yuan2013/README.md has the figures
correction: {method: yuan}
train_on: [train, dev]

small_corpus:
  train: {frames_per_gaussian: 200, variance_prior: 300}
  search: {posterior_times: true}  # the paper takes the best path, as the top level does
  train_on: [train]
