"""Acoustic models: each turns features into scores for the search."""
