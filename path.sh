# shellcheck shell=bash
# Every run.sh sources this; do the same to use steps/ and utils/ by hand.
# It finds the environment and installs nothing, because Kaldi's runners source it in every job.
# utils/set_up.sh does the installing.

JUNCTURE_ROOT=$(cd "$(dirname "${BASH_SOURCE[0]:-$0}")" && pwd)
_programs=$("${PYTHON:-python3}" "$JUNCTURE_ROOT/utils/environment.py" "${JUNCTURE_EXTRAS-train}") || return 1
export PATH=$_programs:$JUNCTURE_ROOT/utils:$PATH
unset _programs

# In a checkout, the scripts run on the library that stands beside them.
if [[ -d $JUNCTURE_ROOT/src/juncture ]]; then
  export PYTHONPATH=$JUNCTURE_ROOT/src${PYTHONPATH:+:$PYTHONPATH}
fi

# Work is split between processes. One thread in each keeps the cores from being overbooked, and results repeatable.
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1 VECLIB_MAXIMUM_THREADS=1
export PYTHONUTF8=1 PYTHONUNBUFFERED=1
