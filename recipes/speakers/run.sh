#!/usr/bin/env bash
# The bundled speaker network, which tells voices apart. It is written to WORK_DIR/weights.npz.
#   recipes/speakers/run.sh --common-voice DIR --sources DIR [--steps N]
# Stages: 0 data, 1 training.
#   --common-voice DIR, --sources DIR  as for recipes/multilingual
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
. "$root/utils/default_options.sh"
export JUNCTURE_EXTRAS=${JUNCTURE_EXTRAS-train,languages,japanese}
common_voice='' sources='' steps=6400
work_dir=work/speakers stop_stage=1
. "$root/utils/start_recipe.sh"
[[ $steps =~ ^[1-9][0-9]*$ ]] || usage_error "--steps needs a whole number from 1 up, not '$steps'."
if wants_stage 0 && [[ -z $common_voice || -z $sources ]]; then
  usage_error "name the corpora with --common-voice DIR and --sources DIR."
fi

data=$work_dir/data
run_stage 0 "English, noises and rooms" "$root/recipes/english_open/prepare.py" "$sources" "$data"
run_stage 0 "other languages" "$root/recipes/multilingual/prepare.py" "$common_voice" "$data"
if wants_stage 1 && [[ ! -d $data/all_speech ]]; then usage_error "$data/all_speech is missing. Run stage 0 first."; fi
run_stage 1 "training" "$root/recipes/speakers/train.py" --steps "$steps" "$data" "$work_dir/weights.npz"
