"""Readers that turn a transcript file into turns: who says what, and when."""
