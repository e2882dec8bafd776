"""Agreement with a reference, consistency between aligners, reports."""
