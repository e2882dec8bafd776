"""Aligning or checking many recordings: what `juncture align` and `juncture validate` do."""
