"""Comparing aligners without reference marks (Baghai-Ravary et al. 2009)."""
