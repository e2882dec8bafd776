"""The one search that every system uses: state graphs, Viterbi, forward-backward."""
