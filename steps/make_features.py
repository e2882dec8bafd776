#!/usr/bin/env python3
"""Compute the features that CONFIG's systems train on: from WORK_DIR/data to WORK_DIR/features."""

from juncture.kit import make_features, run_step

if __name__ == "__main__":
    run_step(make_features, __doc__)
