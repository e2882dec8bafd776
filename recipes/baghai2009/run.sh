#!/usr/bin/env bash
# Baghai-Ravary, Kochanski and Coleman (2009): 48 aligners trained from words, and compared without a reference.
#   recipes/baghai2009/run.sh --download-sample
# Stages: 0 data, 1 features, 2 training, 3 alignment, 5 comparison. There is no correction, so no stage 4.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
here=$root/recipes/baghai2009
. "$root/utils/default_options.sh"
config=$here/config.yaml
work_dir=work/baghai2009
. "$root/utils/start_recipe.sh"

experiment=("${job_options[@]}" "$config" "$work_dir")
python "$here/grid.py" "$config"

run_stage 0 "data" "$root/local/prepare_data.py" \
  ${corpus_options[@]+"${corpus_options[@]}"} ${fold:+--fold "$fold"} "$work_dir/data"
if ((stage > 0)) && [[ -n $timit$fold ]]; then
  python "$root/steps/check_data.py" ${timit:+--corpus "$timit"} ${fold:+--fold "$fold"} "$work_dir"
fi
run_stage 1 "features" "$here/run_grid.py" features "${experiment[@]}"
run_stage 2 "training" "$here/run_grid.py" train "${experiment[@]}"
run_stage 3 "alignment" "$here/run_grid.py" align "${experiment[@]}"
run_stage 5 "comparison" "$here/compare_grid.py" "${experiment[@]}"
