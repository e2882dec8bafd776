#!/usr/bin/env bash
# The bundled English model: measure its recipe on four folds, then train it on every speaker.
#   recipes/english/run.sh --download-sample --librispeech DIR
# Stages 0 to 5 are those of recipes/crossval, and stage 6 trains WORK_DIR/model.
#   --librispeech DIR  English recordings with transcripts of their words; any layout that `juncture align` reads
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
. "$root/utils/default_options.sh"
config=$root/conf/english.yaml work_dir=work/english stop_stage=6
librispeech=${LIBRISPEECH:-}
. "$root/utils/start_recipe.sh"
if wants_stage 0 && [[ -z $librispeech ]]; then usage_error "name the transcribed speech with --librispeech DIR."; fi

run_folds 0 0
run_stage 0 "transcribed speech" "$root/recipes/english/prepare.py" "$librispeech" "$work_dir"
run_folds 1 5
run_stage 6 "the model of all speakers" "$root/recipes/english/train_on_all.py" "$config" "$work_dir"
