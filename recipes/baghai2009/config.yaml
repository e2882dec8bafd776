# Baghai-Ravary, Kochanski and Coleman (2009): one system for each front end, number of states and of Gaussians.
front_ends:
  mfcc: {kind: mfcc, hop_ms: 12.5, window_ms: 25, energy: c0, deltas: 1, normalise: none}  # HTK's MFCC_D_0
  lpc: {kind: lp_cepstra, hop_ms: 12.5, window_ms: 25, energy: log, deltas: 1, normalise: none}  # LPCEPSTRA_E_D
  adv: {kind: auditory, hop_ms: 12.5}
auditory_dimensions: 19
states: [1, 3, 4, 5]
gaussians: [1, 2, 4, 8]
silence_states: 3
short_pause_states: 1
iterations: 4  # of Baum-Welch, in each phase and after each doubling of the mixtures
train_on: [train, dev]  # the systems are compared on these, as in the paper, and scored on data/test too
draws: 1000  # in each of four chains
seed: 1
