#!/usr/bin/env python3
"""Train CONFIG's systems: from WORK_DIR/data and WORK_DIR/features to WORK_DIR/exp/SYSTEM/model."""

from juncture.kit import run_step, train_systems

if __name__ == "__main__":
    run_step(train_systems, __doc__)
