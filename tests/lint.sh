#!/usr/bin/env bash
# Check the style, the layers, the types and the shell scripts. tests/run.sh installs the tools, and calls this.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
. tests/extras.sh
. ./path.sh

failed=()
check() {
  echo "== $*"
  "$@" || failed+=("$*")
}

check python -m ruff check .
check python -m ruff format --check .
check lint-imports --no-cache
# Each folder of scripts is checked by itself, because it is a name space of its own when they run.
for folder in src steps local utils benchmarks recipes/*/; do
  if [[ -n $(find "$folder" -name '*.py') ]]; then check python -m mypy "$folder"; fi
done
# This finds what the standard library lacks on Windows, so other libraries need not be read again.
check python -m mypy --platform win32 --cache-dir .mypy_cache/win32 --config-file= --no-site-packages \
  --ignore-missing-imports --check-untyped-defs src
# shellcheck disable=SC2046
check shellcheck --external-sources .ci/run ./*.sh $(find benchmarks recipes tests utils -name '*.sh')

if ((${#failed[@]})); then
  printf 'FAILED: %s\n' "${failed[@]}" >&2
  exit 1
fi
