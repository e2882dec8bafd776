"""Telling speakers apart: a speaker embedding for each word, and the clustering of those."""
