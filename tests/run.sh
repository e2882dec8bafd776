#!/usr/bin/env bash
# Set up, then run the tests, and beside them check the style, the layers, the types and the shell scripts.
# With arguments, run only pytest, with those: tests/run.sh tests/search -k viterbi
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
. tests/extras.sh
# Many container images set this. The tests start Python hundreds of times, and it would compile its libraries each time.
unset PYTHONDONTWRITEBYTECODE
utils/set_up.sh
. ./path.sh
# Tests run earlier releases from temporary folders. Those that can will find their kernels here the next time.
export NUMBA_CACHE_DIR=${NUMBA_CACHE_DIR:-$PWD/.numba_cache}

if (($#)); then exec python -m pytest "$@"; fi

report=$(mktemp)
tests/lint.sh &>"$report" &
lint=$!
trap 'rm -f "$report"; kill $(jobs -p) 2>/dev/null || true' EXIT

# The long tests go first, so that no core is left alone with one at the end.
places=(tests/recipe tests/training tests/compat)
for place in tests/*/ tests/test_*.py; do
  [[ " ${places[*]} tests/__pycache__ " == *" ${place%/} "* ]] || places+=("$place")
done

failed=()
python -m pytest --numprocesses auto --maxprocesses 4 --dist loadscope --no-loadscope-reorder "${places[@]}" ||
  failed+=(pytest)
wait "$lint" || failed+=(tests/lint.sh)
cat "$report"

if ((${#failed[@]})); then
  printf 'FAILED: %s\n' "${failed[@]}" >&2
  exit 1
fi
