"""The offline page on which alignments can be seen and heard."""
