"""From a G2P's phones to the language's own: corrections learned from Wiktionary, then rules for running speech."""
