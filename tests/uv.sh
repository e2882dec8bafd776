# shellcheck shell=bash
# Put uv on PATH. If it is not there, it is installed in the folder $1. Source this.
if ! type uv &>/dev/null; then
  "${PYTHON:-python3}" -m pip install --quiet --no-compile --target "$1/uv" uv
  PATH=$PATH:$1/uv/bin
fi
