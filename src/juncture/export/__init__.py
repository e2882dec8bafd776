"""Writers of alignments: label files, subtitles and tables."""
