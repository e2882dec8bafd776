"""Text as people type it, whose layout is guessed: labels of speakers and times, titles and footers."""
