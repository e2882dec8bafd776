#!/usr/bin/env bash
# Wang and Fosler-Lussier (2006): boundary detectors, and phone recognition with their outputs.
#   recipes/wang2006/run.sh --download-sample
# Stages: 0 data, 1 features, 2 detectors, 3 recognisers, 5 tables. There is no correction, so no stage 4.
# A corpus without TRAIN and TEST is pooled over four folds, unless --fold names one.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
here=$root/recipes/wang2006
. "$root/utils/default_options.sh"
config=$here/config.yaml
work_dir=work/wang2006
. "$root/utils/start_recipe.sh"

python "$here/experiment.py" "$config"

prepare=("$root/local/prepare_data.py" ${corpus_options[@]+"${corpus_options[@]}"})
run_stage 0 "data" "${prepare[@]}" ${fold:+--fold "$fold"} "$work_dir/data"
folders=("$work_dir")
if [[ -z $fold ]] && grep -qs '"kind": "small"' "$work_dir/data/corpus.json"; then
  folders=("$work_dir"/fold{1,2,3,4})
  for k in 1 2 3 4; do
    run_stage 0 "data of fold $k" "${prepare[@]}" --fold "$k" "$work_dir/fold$k/data"
  done
fi

experiment=("${job_options[@]}" "$config" "${folders[@]}")
run_stage 1 "features" "$here/stages.py" features "${experiment[@]}"
run_stage 2 "boundary detectors" "$here/stages.py" detectors "${experiment[@]}"
run_stage 3 "recognisers" "$here/stages.py" recognisers "${experiment[@]}"
run_stage 5 "tables" "$here/tables.py" "$config" "${folders[@]}" "$work_dir/exp"
