# Every system of Yuan et al. (2013). recipes/yuan2013/run.sh runs this.
systems:
  - ../yuan_mono_utt
  - ../yuan_mono
  - ../yuan_boundary
  - yuan_tri_1
  - yuan_tri_2
  - yuan_tri_4
  - yuan_tri_8
  - yuan_tri_boundary
  - yuan_boundary_no_words
  - yuan_boundary_table7
  - yuan_utt_one_frame
  - yuan_utt_one_state
  - yuan_utt_three_states
