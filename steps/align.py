#!/usr/bin/env python3
"""Align with CONFIG's systems: from WORK_DIR/data and their models to WORK_DIR/exp/SYSTEM/ali_SET."""

from juncture.kit import align_sets, run_step

if __name__ == "__main__":
    run_step(align_sets, __doc__)
