#!/usr/bin/env bash
# Install the wheel as users do, in environments that are thrown away, and test aligning and media there.
#
#   tests/installations.sh                         newest and oldest, as in CI
#   tests/installations.sh wheels                  every Python and system of docs/install.md needs no compiler
#   tests/installations.sh newest [REQUIREMENT...] the newest Python and dependencies, or those named: numba==0.68.1
#   tests/installations.sh oldest [REQUIREMENT...] the oldest Python, and the lower bounds in pyproject.toml
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
unset PYTHONPATH PYTHONDONTWRITEBYTECODE
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1

pythons=(3.11 3.12 3.13 3.14 3.15)
tests=(tests/audio tests/compiling tests/batch/test_{align,containers,processes}.py tests/plumbing/test_textfile.py
  tests/plumbing/test_{reached_code,settings}.py tests/engine/test_real_recordings.py tests/models/test_compiled_scores.py)

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
. tests/uv.sh "$scratch"

# pip takes the newest release even if that has no wheel, so versions are chosen first and their wheels looked for after.
# uv does both, because pip's --platform applies this machine's markers.
wheels() {
  local python system
  export MACOSX_DEPLOYMENT_TARGET=14.0
  for python in "${pythons[@]}"; do
    for system in {x86_64,aarch64}-manylinux_2_28 x86_64-pc-windows-msvc {aarch64,x86_64}-apple-darwin; do
      [[ "$python $system" != "3.15 x86_64-apple-darwin" ]] || continue # numba has none
      echo "Python $python on $system"
      local resolve=(uv pip compile --quiet --python-version "$python" --python-platform "$system")
      "${resolve[@]}" pyproject.toml | "${resolve[@]}" --only-binary :all: - >/dev/null
    done
  done
}

# Make the environment $1 with Python $2. uv downloads a Python that is not here, unless micromamba can.
make_environment() {
  local python=$2
  if [[ $("${PYTHON:-python3}" --version) == "Python $python."* ]]; then
    python=$(command -v "${PYTHON:-python3}")
  elif ! uv python find --no-project "$python" &>/dev/null && type micromamba &>/dev/null; then
    micromamba create --quiet --yes --prefix "$1-python" --override-channels --channel conda-forge "python=$python"
    python=$1-python/bin/python
  fi
  uv venv --quiet --no-project --python "$python" "$1"
}

# Test on Python $1, with dependencies chosen by uv's resolution $2 and any further requirements.
installed() {
  local environment=$scratch/$1
  make_environment "$environment" "$1"
  local install=(uv pip install --quiet --python "$environment" --only-binary :all:)
  "${install[@]}" --resolution "$2" --requirements pyproject.toml "${@:3}"
  [[ -d $scratch/wheel ]] || uv build --quiet --wheel --out-dir "$scratch/wheel"
  "${install[@]}" "$scratch"/wheel/*.whl pytest
  uv pip list --quiet --python "$environment" --format freeze | paste -sd ' '
  PATH=$environment/bin:$PATH python -m pytest --quiet -p no:cacheprovider --basetemp "$environment/tmp" "${tests[@]}"
}

check() {
  echo "== $*"
  case $1 in
  wheels) wheels ;;
  newest) installed "${pythons[-1]}" highest "${@:2}" ;;
  oldest) installed "${pythons[0]}" lowest-direct "${@:2}" ;;
  *) echo "error: '$1' is none of wheels, newest and oldest." >&2 && exit 2 ;;
  esac
}

if (($#)); then check "$@"; else for each in newest oldest; do check "$each"; done; fi
