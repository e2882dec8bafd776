#!/usr/bin/env bash
# The bundled model multilingual, from Common Voice and english-open's speech. It is written to WORK_DIR/model.
#   recipes/multilingual/run.sh --common-voice DIR --sources DIR [--minutes N] [--steps N]
# Stages: 0 data, 1 training, 2 a further round on its own labels, 3 confidence.
#   --common-voice DIR  holds a folder for each locale, with validated.tsv and clips/
#   --sources DIR       the corpora of recipes/english_open
#   --minutes N         the most that is taken of each language
#   --steps N           of stage 1; stage 2 takes two fifths as many
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
. "$root/utils/default_options.sh"
export JUNCTURE_EXTRAS=${JUNCTURE_EXTRAS-train,languages,japanese}
common_voice='' sources='' minutes=60 steps=7500
work_dir=work/multilingual stop_stage=3
. "$root/utils/start_recipe.sh"
[[ $steps =~ ^[1-9][0-9]*$ ]] || usage_error "--steps needs a whole number from 1 up, not '$steps'."
if wants_stage 0 && [[ -z $common_voice || -z $sources ]]; then
  usage_error "name the corpora with --common-voice DIR and --sources DIR."
fi

data=$work_dir/data
run_stage 0 "English, noises and rooms" "$root/recipes/english_open/prepare.py" "$sources" "$data"
run_stage 0 "other languages" "$root/recipes/multilingual/prepare.py" --minutes "$minutes" "$common_voice" "$data"
if wants_stage 1 && [[ ! -d $data/all_speech ]]; then usage_error "$data/all_speech is missing. Run stage 0 first."; fi
train=(-m juncture train --overwrite --noises "$data/noises" --rooms "$data/rooms" "$data/all_speech")
run_stage 1 "training" "${train[@]}" "$work_dir/first" --start-from english-open --steps "$steps"
if wants_stage 2 && [[ ! -d $work_dir/first ]]; then usage_error "$work_dir/first is missing. Run stage 1 first."; fi
run_stage 2 "a further round" "${train[@]}" "$work_dir/trained" --start-from "$work_dir/first" --steps $(((2 * steps + 4) / 5))
run_stage 3 "confidence" "$root/recipes/multilingual/finish.py" "$data" "$work_dir/trained" "$work_dir/model"
