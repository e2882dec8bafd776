#!/usr/bin/env bash
# Hosom (2009): the baseline, the proposed system and every ablation, and the paper's tables beside ours.
#   recipes/hosom2009/run.sh --download-sample
# Stages 0 to 5 are those of ./run.sh, and stage 6 prints the tables.
# A corpus without TRAIN and TEST is pooled over four folds, unless --fold or --second-corpus is given.
#   --second-corpus DIR  the data directories DIR/train and DIR/test, as Table 7's second channel
#                        [default: a telephone-band copy of the first]
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
. "$root/utils/default_options.sh"
config=$root/conf/hosom2009/all.yaml
work_dir=work/hosom2009
stop_stage=6
second_corpus=
. "$root/utils/start_recipe.sh"

second_channel() {
  run_stage 0 "the second channel" "$root/recipes/hosom2009/second_channel.py" \
    ${second_corpus:+--corpus "$second_corpus"} "$1/data"
}

run_stages 0 0
# A second corpus has one test set, which four folds would count four times. A folder begun on one fold stays so.
if [[ -z $fold$second_corpus && ! -d $work_dir/data/second_test ]] &&
  grep -qs '"kind": "small"' "$work_dir/data/corpus.json"; then
  folders=("$work_dir"/fold{1,2,3,4})
  run_folds 0 0
  for folder in "${folders[@]}"; do second_channel "$folder"; done
  run_folds 1 5
else
  folders=("$work_dir")
  second_channel "$work_dir"
  run_stages 1 5
fi
run_stage 6 "the paper's tables" "$root/recipes/hosom2009/paper_tables.py" --out "$work_dir/exp" \
  "$config" "${folders[@]}"
