#!/usr/bin/env bash
# The large networks of multilingual and english-open, and those two models taught by them. It downloads 151 MB.
#   recipes/large/run.sh --common-voice DIR --sources DIR [--multilingual MODEL] [--english-open MODEL] [--steps N]
# Stages: 0 data, 1 and 2 the large networks, 3 teaching, 4 confidence. The models are written to WORK_DIR/models.
#   --common-voice DIR, --sources DIR  as for recipes/multilingual
#   --multilingual, --english-open     what recipes/multilingual and recipes/english_open made [default: the bundled]
#   --steps N                          of stage 1; the other stages take shares of it
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
. "$root/utils/default_options.sh"
export JUNCTURE_EXTRAS=${JUNCTURE_EXTRAS-train,languages,japanese,large}
common_voice='' sources='' multilingual=multilingual english_open=english-open steps=3000
work_dir=work/large stop_stage=4
. "$root/utils/start_recipe.sh"
if wants_stage 0 && [[ -z $common_voice || -z $sources ]]; then
  usage_error "name the corpora with --common-voice DIR and --sources DIR."
fi

run_stage 0 "English, noises and rooms" "$root/recipes/english_open/prepare.py" "$sources" "$work_dir/data"
run_stage 0 "other languages" "$root/recipes/multilingual/prepare.py" "$common_voice" "$work_dir/data"
stages=("$root/recipes/large/stages.py" --steps "$steps" "$work_dir")
run_stage 1 "the large network of multilingual" "${stages[@]}" large multilingual "$multilingual"
run_stage 2 "the large network of english-open" "${stages[@]}" large english-open "$english_open"
run_stage 3 "teaching multilingual" "${stages[@]}" teach multilingual "$multilingual"
run_stage 3 "teaching english-open" "${stages[@]}" teach english-open "$english_open"
for name in multilingual english-open; do
  run_stage 4 "the confidence of $name" "${stages[@]}" finish "$name"
done
