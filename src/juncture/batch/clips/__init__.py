"""`juncture cut`: from aligned recordings to clips for training."""
