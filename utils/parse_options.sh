# shellcheck shell=bash
# Source this after setting defaults: `--foo-bar x` then sets $foo_bar, as in Kaldi. Unlike there, values are never
# evaluated, `--foo-bar=x` works too, and an option that is true or false needs no value.
# Parsing stops at the first other argument. --help prints the script's opening comment and $common_options.

usage_error() {
  echo "error: $1" >&2
  exit 2
}

while [[ ${1:-} == -* ]]; do
  if [[ $1 == -h || $1 == --help ]]; then
    sed -n '2,/^[^#]/s/^# \{0,1\}//p' "$0"
    printf '\n%s\n' "${common_options:-}"
    exit 0
  fi
  _option=${1%%=*}
  _name=${_option#--}
  _name=${_name//-/_}
  if [[ ! $_name =~ ^[a-z][a-z0-9_]*$ || -z ${!_name+set} || $_name == root ]]; then
    usage_error "unknown option $_option. See $0 --help."
  fi
  _is_switch=false
  [[ ${!_name} != true && ${!_name} != false ]] || _is_switch=true
  if [[ $1 == *=* ]]; then
    _value=${1#*=}
  elif $_is_switch && [[ ${2:-} != true && ${2:-} != false ]]; then
    _value=true
  elif [[ $# -gt 1 && $2 != --* ]]; then
    _value=$2
    shift
  else
    _value=
  fi
  shift
  [[ -n $_value ]] || usage_error "$_option needs a value."
  if $_is_switch && [[ $_value != true && $_value != false ]]; then
    usage_error "$_option is true or false, not '$_value'."
  fi
  printf -v "$_name" %s "$_value"
done
