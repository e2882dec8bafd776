#!/usr/bin/env bash
# Set up, then check the style, the layers, the types and the shell scripts, and run the tests.
# With arguments, run only pytest, with those: tests/run.sh tests/search -k viterbi
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
export JUNCTURE_EXTRAS=train,test
utils/set_up.sh
. ./path.sh

if (($#)); then exec python -m pytest "$@"; fi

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
check python -m mypy --platform win32 --cache-dir .mypy_cache/win32 src
# shellcheck disable=SC2046
check shellcheck --external-sources .ci/run ./*.sh $(find benchmarks recipes tests utils -name '*.sh')
check python -m pytest --numprocesses auto --maxprocesses 4 --dist loadscope

if ((${#failed[@]})); then
  printf 'FAILED: %s\n' "${failed[@]}" >&2
  exit 1
fi
