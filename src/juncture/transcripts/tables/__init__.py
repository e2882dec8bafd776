"""Transcripts in rows and columns, JSON and XML among them. What a column holds is told by its name and its values."""
