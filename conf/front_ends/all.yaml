# Kaldi's front ends in place of the papers' own. docs/recipe.md has the figures. These need torchaudio.
systems:
  - ../yuan_boundary
  - yuan_boundary_kaldi_mfcc
  - ../hosom_baseline
  - hosom_baseline_kaldi_fbank
