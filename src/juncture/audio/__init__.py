"""Decoding recordings, in any container, to mono samples at 16 kHz."""
