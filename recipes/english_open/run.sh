#!/usr/bin/env bash
# The bundled model english-open, from transcribed speech that anyone may use. It is written to WORK_DIR/model.
#   recipes/english_open/run.sh --sources DIR [--steps N]
# Stages: 0 data, 1 training, 2 confidence.
#   --sources DIR  holds the folders librispeech, speechocean, an4 and surroundings
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
. "$root/utils/default_options.sh"
sources='' steps=11200
work_dir=work/english_open stop_stage=2
. "$root/utils/start_recipe.sh"
if wants_stage 0 && [[ -z $sources ]]; then usage_error "name the corpora with --sources DIR."; fi

data=$work_dir/data
run_stage 0 "data" "$root/recipes/english_open/prepare.py" "$sources" "$data"
if wants_stage 1 && [[ ! -d $data/speech ]]; then usage_error "$data/speech is missing. Run stage 0 first."; fi
run_stage 1 "training" -m juncture train --overwrite --steps "$steps" --noises "$data/noises" --rooms "$data/rooms" \
  "$data/speech" "$work_dir/trained"
run_stage 2 "confidence" "$root/recipes/english_open/finish.py" "$data" "$work_dir/trained" "$work_dir/model"
