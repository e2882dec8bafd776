"""From a written transcript to a graph of phones."""
