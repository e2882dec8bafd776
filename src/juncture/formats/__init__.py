"""Annotation files (TextGrid, ELAN, HTK, CTM, TIMIT) and, in `kaldi`, Kaldi's files."""
