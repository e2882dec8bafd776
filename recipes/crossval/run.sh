#!/usr/bin/env bash
# Run a config on each of the four folds of a small corpus, in WORK_DIR/fold1 to fold4, and pool them in WORK_DIR/exp.
#   recipes/crossval/run.sh --download-sample --config conf/yuan_boundary.yaml
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
. "$root/utils/default_options.sh"
work_dir=work/crossval
. "$root/utils/start_recipe.sh"
[[ -z $fold ]] || usage_error "this runs all four folds. For one, use $root/run.sh --fold $fold."

python "$root/steps/check_config.py" --cmd "$cmd" "$config"
folds=("$work_dir"/fold{1,2,3,4})

for k in 1 2 3 4; do
  run_stage 0 "data of fold $k" "$root/local/prepare_data.py" \
    ${corpus_options[@]+"${corpus_options[@]}"} --fold "$k" "$work_dir/fold$k/data"
done

# Each fold is one job. It splits its own work only on this machine, and if --nj leaves it several cores.
inner_nj=1
if [[ $cmd == local && ${nj:-1} -ge 8 ]]; then inner_nj=$((nj / 4)); fi
titles=(data features training alignment correction)
for n in 1 2 3 4; do
  run_stage "$n" "${titles[n]}, logged in $work_dir/exp/log/stage$n.FOLD.log" \
    "$root/utils/run_jobs.py" "${job_options[@]}" 4 "$work_dir/exp/log/stage$n" \
    "$root/run.sh" --stage "$n" --stop-stage "$n" --config "$config" --work-dir "$work_dir/fold{job}" \
    --nj "$inner_nj" ${timit:+--timit "$timit"}
done

run_stage 5 "pooled scores" "$root/steps/score.py" "$config" "${folds[@]}" "$work_dir/exp"
