#!/usr/bin/env bash
# The default English model: measure its recipe on four folds, then train it on every speaker.
#   recipes/english/run.sh --download-sample --sources DIR
# Stages 0 to 5 are those of recipes/crossval. Stage 6 makes WORK_DIR/model, and stage 7 finishes the folds' models.
# With --stop-stage 9, stages 8 and 9 give these their large networks, which downloads 151 MB.
# Stage 10 teaches them all to tell what was heard.
#   --sources DIR      the corpora of recipes/english_open, whose model this one starts from
#   --librispeech DIR  in its place: start from nothing, with any English recordings and transcripts of their words
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
. "$root/utils/default_options.sh"
config=$root/conf/english.yaml work_dir=work/english stop_stage=7
sources='' librispeech=${LIBRISPEECH:-}
export JUNCTURE_EXTRAS=${JUNCTURE_EXTRAS-train,large}
. "$root/utils/start_recipe.sh"
if wants_stage 0 && [[ -z $sources$librispeech ]]; then usage_error "name the other corpora with --sources DIR."; fi
if [[ -z $sources && $config -ef $root/conf/english.yaml ]]; then
  if [[ -n $librispeech || -d $work_dir/fold1/data/librispeech ]]; then config=$root/conf/english_librispeech.yaml; fi
fi

run_folds 0 0
if [[ -n $sources ]]; then
  run_stage 0 "speech, noises and rooms" "$root/recipes/english_open/prepare.py" "$sources" "$work_dir/data"
  run_stage 0 "the folds' share of them" "$root/recipes/english/prepare.py" "$work_dir/data" "$work_dir"
else
  run_stage 0 "transcribed speech" "$root/recipes/english/prepare.py" --librispeech "$librispeech" "$work_dir"
fi
run_folds 1 5
run_stage 6 "the model of all speakers" "$root/recipes/english/finish.py" "$config" "$work_dir"
run_stage 7 "the folds' models" "$root/recipes/english/finish.py" "${job_options[@]}" --folds "$config" "$work_dir"
run_stage 8 "the large network" "$root/recipes/english/large.py" "$config" "$work_dir"
run_stage 9 "the folds' large networks" "$root/recipes/english/large.py" "${job_options[@]}" --folds "$config" "$work_dir"
run_stage 10 "what was heard" "$root/recipes/english/hearing.py" "$config" "$work_dir"
