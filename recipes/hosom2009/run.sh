#!/usr/bin/env bash
# Hosom (2009): the baseline, the proposed system and every ablation, and the paper's tables beside ours.
#   recipes/hosom2009/run.sh --download-sample
# Stages 0 to 5 are those of ./run.sh, and stage 6 prints the tables. On a small corpus it runs one fold.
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

run_stages 0 0
run_stage 0 "the second channel" "$root/recipes/hosom2009/second_channel.py" \
  ${second_corpus:+--corpus "$second_corpus"} "$work_dir/data"
run_stages 1 5
run_stage 6 "the paper's tables" "$root/recipes/hosom2009/paper_tables.py" "$config" "$work_dir"
