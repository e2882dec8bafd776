"""Readers and writers for audio, label and Kaldi files."""
