"""Running independent pieces of work, here or on a cluster."""
