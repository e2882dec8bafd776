"""What figures were measured on, as stage 0 described it."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from juncture.errors import InputError, UsageError
from juncture.textfile import read_text
from juncture.wording import counted

SYNTHETIC_NOTICE = (
    "SYNTHETIC speech: this shows that the stages run, not how accurate they are. "
    "For real speech, add --download-sample or --timit DIR."
)


@dataclass(frozen=True)
class CorpusDescription:
    """The corpus and folds that figures were measured on. As text it is their caption."""

    name: str
    synthetic: bool
    folds: tuple[int, ...]
    # Utterances that stage 0 left out: from a test set, and others, which only training or development would have had.
    test_left_out: int = 0
    training_left_out: int = 0

    @property
    def notice(self) -> str:
        """The notice that must stand beside every figure, if there is one."""
        return SYNTHETIC_NOTICE if self.synthetic else ""

    def __str__(self) -> str:
        folds = ", ".join(map(str, self.folds))
        text = self.name + {0: "", 1: f", fold {folds}"}.get(len(self.folds), f", folds {folds} pooled")
        counts = {"test": self.test_left_out, "training": self.training_left_out}
        parts = [counted(count, f"{role} utterance") for role, count in counts.items() if count]
        return f"{text}, with {' and '.join(parts)} left out (data/left_out.txt)" if parts else text


def describe_corpus(folders: Sequence[Path]) -> CorpusDescription:
    found = set()
    folds = []
    untested: set[str] = set()
    untrained: set[str] = set()
    for path in (folder / "data" / "corpus.json" for folder in folders):
        try:
            description = json.loads(read_text(path))
            found.add((description["name"], description["kind"] == "synthetic"))
            folds += [description["fold"]] if description["fold"] else []
            for name, ids in description.get("left_out", {}).items():
                (untested if name == "test" else untrained).update(ids)
        except (InputError, ValueError, LookupError, TypeError, AttributeError):
            raise InputError(path, "is missing or damaged", "Run stage 0.") from None
    if len(found) > 1:
        names = " and ".join(sorted(name for name, _ in found))
        raise UsageError(f"the work folders hold different corpora: {names}. Pool the folds of one corpus.")
    return CorpusDescription(*found.pop(), tuple(folds), len(untested), len(untrained - untested))
