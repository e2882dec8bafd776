#!/usr/bin/env bash
# Yuan et al. (2013): forced alignment with boundary models, and the paper's tables beside ours.
#   recipes/yuan2013/run.sh --download-sample
# Stages 0 to 5 are those of ./run.sh, and stage 6 prints the tables.
# A corpus without TRAIN and TEST is pooled over four folds, unless --fold names one.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
. "$root/utils/default_options.sh"
config=$root/conf/yuan2013/all.yaml
work_dir=work/yuan2013
stop_stage=6
. "$root/utils/start_recipe.sh"

run_stages 0 0
if [[ -z $fold ]] && grep -qs '"kind": "small"' "$work_dir/data/corpus.json"; then
  folders=("$work_dir"/fold{1,2,3,4})
  run_folds 0 5
else
  folders=("$work_dir")
  run_stages 1 5
fi
run_stage 6 "the paper's tables" "$root/recipes/yuan2013/tables.py" "$config" "${folders[@]}" "$work_dir/exp"
