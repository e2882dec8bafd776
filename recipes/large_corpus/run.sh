#!/usr/bin/env bash
# Align a large corpus in shards, on this machine or a cluster. A rerun does only the shards that are missing or changed.
#   recipes/large_corpus/run.sh --corpus DIR --shards 200 --nj 50 --cmd "slurm.py --mem 2G"
#
#   --corpus DIR      a folder tree or a Kaldi data directory, as for `juncture align`
#   --out DIR         where the alignments and summary.tsv go [default: WORK_DIR/aligned]
#   --shards N        how many parts to cut the corpus into [default: 100]
#   --retry-failed    also run the finished shards in which some input failed
#   --model M, --lexicon FILE, --format F, --labels L, --phones, --run-commands, --tiers NAMES, --channel N,
#   --times T, --no-markup, --keep-tiers, --pause-label TEXT    as for `juncture align`
# Of the options below it uses --work-dir, --nj and --cmd.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
. "$root/utils/default_options.sh"
work_dir=work/large_corpus stop_stage=1
corpus='' out='' shards=100 retry_failed=false
model='' lexicon='' format=textgrid labels=arpabet phones=false run_commands=false
tiers='' channel='' times='' no_markup=false keep_tiers=false pause_label=''
export JUNCTURE_EXTRAS= # aligning needs no torch
. "$root/utils/start_recipe.sh"
[[ -n $corpus ]] || usage_error "name the recordings with --corpus DIR."

run_stage 1 "alignment" "$root/recipes/large_corpus/align_shards.py" "${job_options[@]}" \
  --shards "$shards" --retry-failed "$retry_failed" ${model:+--model "$model"} ${lexicon:+--lexicon "$lexicon"} \
  --format "$format" --labels "$labels" --phones "$phones" --run-commands "$run_commands" \
  ${tiers:+--tiers "$tiers"} ${channel:+--channel "$channel"} ${times:+--times "$times"} \
  --no-markup "$no_markup" --keep-tiers "$keep_tiers" --pause-label "$pause_label" \
  "$corpus" "${out:-$work_dir/aligned}" "$work_dir"
