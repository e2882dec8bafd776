#!/usr/bin/env python3
"""Fit corrections, confidence and fusion, and apply them: from ali_SET to ali_SET_corrected in WORK_DIR/exp."""

from juncture.kit import correct_systems, run_step

if __name__ == "__main__":
    run_step(correct_systems, __doc__)
