# shellcheck shell=bash disable=SC2034,SC2154
# The options of every run.sh. A recipe sets $root, sources this, changes or adds defaults,
# and then sources start_recipe.sh.

stage=0
stop_stage=5
config=$root/conf/default.yaml
timit=
download_sample=false
leave_out_bad=false
fold=
work_dir=.
nj=
cmd=local

common_options="Options of every recipe:
  --stage N, --stop-stage N  the first and the last stage to run
  --config FILE              a system, or a list of systems
  --timit DIR                the corpus [default: \$TIMIT, else the sample if it is here, else synthetic speech]
  --download-sample          fetch NLTK's free sample of TIMIT, and use it
  --leave-out-bad            go on without faulty sentences, and list them in data/left_out.txt
  --fold K                   the fold to test on, 1 to 4, of a corpus without TRAIN and TEST
  --work-dir DIR             where data/ and exp/ go
  --nj N                     jobs at once [default: one for each core]
  --cmd CMD                  local, or a runner that takes Kaldi's call, such as \"slurm.py --mem 4G\""
