"""Kaldi's archives, tables and wav.scp."""
