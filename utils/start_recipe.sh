# shellcheck shell=bash disable=SC2034,SC2154
# Source this after default_options.sh. It parses the options, sets up Python, locks the work folder,
# and defines what a recipe is written with.

_arguments=("$@")
. "$root/utils/parse_options.sh"
[[ $# -eq 0 ]] || usage_error "unexpected argument '$1'. See $0 --help."
for _name in stage stop_stage; do
  [[ ${!_name} =~ ^(0|[1-9][0-9]?)$ ]] || usage_error "--${_name//_/-} takes the number of a stage, not '${!_name}'."
done
((stage <= stop_stage)) || usage_error "--stage $stage comes after the last stage to run, $stop_stage."
[[ $nj =~ ^([1-9][0-9]*)?$ ]] || usage_error "--nj takes a number from 1 up, not '$nj'."
[[ -z $timit ]] || ! $download_sample || usage_error "give --timit or --download-sample, not both."
[[ -e $config || ! -f $root/$config ]] || config=$root/$config

if [[ ${JUNCTURE_LOCKED:-} -ef $work_dir ]]; then
  . "$root/path.sh"
else
  "$BASH" "$root/utils/set_up.sh"
  . "$root/path.sh"
  exec python "$root/utils/locked.py" "$work_dir" "$BASH" "$0" ${_arguments[@]+"${_arguments[@]}"}
fi

job_options=(--cmd "$cmd" ${nj:+--nj "$nj"})
corpus_options=(${timit:+--timit "$timit"})
if $download_sample; then corpus_options=(--download-sample); fi
if $leave_out_bad; then corpus_options+=(--leave-out-bad); fi

wants_stage() {
  ((stage <= $1 && $1 <= stop_stage))
}

# run_stage N TITLE SCRIPT ARGUMENT...: if stage N is wanted, run a Python script and log all that it prints.
run_stage() {
  wants_stage "$1" || return 0
  local log=$work_dir/exp/log/stage$1.log started=$SECONDS status=0
  mkdir -p "${log%/*}"
  echo "== Stage $1: $2"
  echo "# $(date): ${*:3}" >>"$log"
  { python "${@:3}" 2>&1 >&3 | tee -ai "$log" >&2; } 3>&1 | tee -ai "$log" || status=$?
  if ((status != 0)); then
    echo "Stage $1 did not finish; its log is $log. Go on from there with --stage $1." >&2
    exit "$status"
  fi
  echo "# Done in $((SECONDS - started)) s" >>"$log"
}

# _delegate SCRIPT FIRST LAST OPTION...: run the wanted stages from FIRST to LAST of another recipe.
_delegate() {
  local first=$(($2 > stage ? $2 : stage)) last=$(($3 < stop_stage ? $3 : stop_stage))
  ((first <= last)) || return 0
  "$BASH" "$1" --stage "$first" --stop-stage "$last" --config "$config" --work-dir "$work_dir" "${job_options[@]}" \
    ${fold:+--fold "$fold"} ${corpus_options[@]+"${corpus_options[@]}"} "${@:4}"
}

# run_stages FIRST LAST OPTION...: those stages of the TIMIT experiment, with this recipe's options, then OPTION...
run_stages() {
  _delegate "$root/run.sh" "$@"
}

# run_folds FIRST LAST OPTION...: the same on all four folds. Stage 5 pools them.
run_folds() {
  _delegate "$root/recipes/crossval/run.sh" "$@"
}
