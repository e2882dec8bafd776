# What recipes/hosom2009/run.sh runs.
systems:
  - ../hosom_baseline
  - ../hosom_proposed
  - hosom_no_state_scores
  - hosom_no_transition_scores
  - hosom_no_energy
  - hosom_baseline_burst
  - hosom_baseline_intensity
  - hosom_baseline_short_energy
  - hosom_baseline_all_energy
  - hosom_standard_states
  - hosom_baseline_multichannel
  - hosom_proposed_multichannel
each_system:
  correction: {method: none}  # the paper has none
