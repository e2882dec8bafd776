#!/usr/bin/env bash
# Train on your own corpus in stages, and measure the model on speakers who are left out.
#   recipes/custom/run.sh --corpus DIR [--lexicon FILE] [--start-from MODEL] [--test-speakers N] [--steps N]
# Stages: 0 data, 1 times for transcripts, 2 training, 3 alignment and scores of the test speakers.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
. "$root/utils/default_options.sh"
corpus='' lexicon='' start_from='' test_speakers='' steps=''
work_dir=work/custom stop_stage=3
. "$root/utils/start_recipe.sh"
if wants_stage 0 && [[ -z $corpus ]]; then usage_error "name your recordings with --corpus DIR."; fi

data=$work_dir/data exp=$work_dir/exp
knowledge=(${lexicon:+--lexicon "$lexicon"} ${start_from:+--start-from "$start_from"})
needs() { [[ -e $2 ]] || usage_error "$2 is missing. Run stage $1 first."; }

run_stage 0 "data" "$root/recipes/custom/prepare.py" ${test_speakers:+--test-speakers "$test_speakers"} "$corpus" "$data"
if wants_stage 1; then needs 0 "$data/train"; fi
run_stage 1 "times" "$root/recipes/custom/mark.py" ${knowledge[@]+"${knowledge[@]}"} "$data/train" "$data/train_marked"
if wants_stage 2; then needs 1 "$data/train_marked"; fi
run_stage 2 "training" -m juncture train --overwrite ${knowledge[@]+"${knowledge[@]}"} ${steps:+--steps "$steps"} \
  "$data/train_marked" "$exp/model"

[[ -d $data/test ]] || exit 0
if wants_stage 3; then needs 2 "$exp/model"; fi
run_stage 3 "test speakers" "$root/recipes/custom/measure.py" "$exp/model" "$data/test" "$exp/ali_test"
