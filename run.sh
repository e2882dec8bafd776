#!/usr/bin/env bash
# The TIMIT experiment: train each system of a config, align, correct and score.
#   ./run.sh --download-sample
#   ./run.sh --timit DIR --config conf/hosom_proposed.yaml --stage 2
# What is up to date is not done again. docs/recipe.md describes the stages and the configs.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
. "$root/utils/default_options.sh"
. "$root/utils/start_recipe.sh"

# A later stage that runs alone, as in each job of recipes/crossval, reads the config before any work by itself.
if ((stage == 0 || stage < stop_stage)); then python "$root/steps/check_config.py" --cmd "$cmd" "$config"; fi
if ((stage > 0)) && [[ -n $timit$fold ]]; then
  python "$root/steps/check_data.py" ${timit:+--corpus "$timit"} ${fold:+--fold "$fold"} "$work_dir"
fi
experiment=("${job_options[@]}" "$config" "$work_dir")

run_stage 0 "data" "$root/local/prepare_data.py" \
  ${corpus_options[@]+"${corpus_options[@]}"} ${fold:+--fold "$fold"} "$work_dir/data"
run_stage 1 "features" "$root/steps/make_features.py" "${experiment[@]}"
run_stage 2 "training" "$root/steps/train.py" "${experiment[@]}"
run_stage 3 "alignment" "$root/steps/align.py" "${experiment[@]}"
run_stage 4 "correction" "$root/steps/correct.py" "${experiment[@]}"
run_stage 5 "scoring" "$root/steps/score.py" "$config" "$work_dir" "$work_dir/exp"
