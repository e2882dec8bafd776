# shellcheck shell=bash
# The extras that the tests and checks need. Source this before utils/set_up.sh or path.sh.
export JUNCTURE_EXTRAS=train,test,languages,japanese,large,transcribe
