"""Juncture finds where each phone starts and ends in recorded speech."""

__version__ = "0.1.0"
