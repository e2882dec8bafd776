"""The synthetic corpus by name, so that a test never finds the user's copy of the sample instead."""

import sys

from support.recipes import ROOT, run


def make_corpus(folder):
    script = "import sys, pathlib, synthetic_timit as s; s.make_synthetic_corpus(pathlib.Path(sys.argv[1]))"
    run(sys.executable, "-c", script, folder / "corpus", cwd=ROOT / "local")
    return folder / "corpus"
