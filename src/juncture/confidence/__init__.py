"""How sure an alignment is, and where the aligner is lost."""
