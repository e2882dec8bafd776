"""Collections of recordings with their transcripts."""
