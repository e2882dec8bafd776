#!/usr/bin/env bash
# Install in .environment/ whatever the recipe needs and the active Python lacks. Every run.sh does this by itself.
# JUNCTURE_EXTRAS names the extras [default: train]. JUNCTURE_INSTALLER=uv installs with uv, which is faster than pip.
# Afterwards, `. ./path.sh` puts the environment to use.
set -euo pipefail
exec "${PYTHON:-python3}" "$(dirname "${BASH_SOURCE[0]}")/environment.py" --install "${JUNCTURE_EXTRAS-train}"
