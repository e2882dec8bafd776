"""The alignment folder, exp/SYSTEM/ali_SET: CTM and TextGrids for people, and alignments.jsonl for later stages."""

import json
import logging
from collections.abc import Mapping
from dataclasses import fields
from operator import attrgetter
from pathlib import Path

from juncture.alignment import Alignment
from juncture.errors import InputError
from juncture.export.outputs import write_alignment
from juncture.files import atomic_folder
from juncture.formats.ctm import write_ctm
from juncture.formats.kaldi.table import write_table
from juncture.intervals import Interval
from juncture.segments import Trouble

EXACT_FILE = "alignments.jsonl"
ALIGNMENT_FILES = (EXACT_FILE, "phones.ctm", "words.ctm", "failed", "textgrids")

# By utterance id: its alignment, or the reason why there is none.
Outcomes = dict[str, Alignment | str]

logger = logging.getLogger(__name__)

_TIERS = ("phones", "words")
_PLAIN_FIELDS = ("duration", "confidence", "mismatch", "guessed", "warnings")
_TROUBLE_FIELDS = ("kind", "start", "end", "words", "probability")
_as_row = attrgetter(*(field.name for field in fields(Interval)))


def encode_outcomes(outcomes: Outcomes) -> str:
    return "".join(json.dumps({"id": key, **_record(each)}, default=float) + "\n" for key, each in outcomes.items())


def _record(outcome: Alignment | str) -> dict[str, object]:
    if isinstance(outcome, str):
        return {"failed": outcome}
    record: dict[str, object] = {tier: list(map(_as_row, getattr(outcome, tier))) for tier in _TIERS}
    record |= {name: getattr(outcome, name) for name in _PLAIN_FIELDS}
    if outcome.troubles:
        record["troubles"] = [{name: getattr(each, name) for name in _TROUBLE_FIELDS} for each in outcome.troubles]
    return record


def read_outcomes(path: Path) -> Outcomes:
    outcomes: Outcomes = {}
    for number, line in enumerate(path.read_bytes().splitlines(), 1):
        try:
            record = json.loads(line)
            key = record.pop("id")
            if "failed" in record:
                outcomes[key] = record["failed"]
                continue
            tiers = {tier: [Interval(*row) for row in record[tier]] for tier in _TIERS}
            troubles = tuple(Trouble(**{**each, "words": tuple(each["words"])}) for each in record.get("troubles", ()))
            sentences = set(map(str, troubles))  # which the file has among its warnings
            remarks = tuple(warning for warning in record.pop("warnings") if warning not in sentences)
            outcomes[key] = Alignment(**record | tiers | {"remarks": remarks, "troubles": troubles})
        except (ValueError, LookupError, TypeError, AttributeError):
            raise InputError(path, "is damaged", "Delete it, and run again from stage 3.", number) from None
    return outcomes


def read_alignments(folder: Path) -> dict[str, Alignment]:
    """The alignments by utterance, with exact times and confidences. Those that failed are absent."""
    return {key: value for key, value in read_outcomes(folder / EXACT_FILE).items() if isinstance(value, Alignment)}


def save_outcomes(folder: Path, outcomes: Outcomes, extra_files: Mapping[str, bytes]) -> None:
    aligned = {key: value for key, value in outcomes.items() if isinstance(value, Alignment)}
    reasons = {key: " ".join(value.split()) for key, value in outcomes.items() if isinstance(value, str)}
    with atomic_folder(folder) as partial:
        for name, content in {**extra_files, EXACT_FILE: encode_outcomes(outcomes).encode()}.items():
            (partial / name).write_bytes(content)
        write_table(partial / "failed", reasons)
        for tier in _TIERS:
            labelled = {key: [item for item in vars(value)[tier] if item.label] for key, value in aligned.items()}
            write_ctm(partial / f"{tier}.ctm", labelled)
        (partial / "textgrids").mkdir()
        for key, alignment in aligned.items():
            write_alignment(partial / "textgrids" / f"{key.replace('/', '%2F')}.TextGrid", alignment, "textgrid")
    place = Path(*folder.parts[-3:])
    if reasons:
        logger.warning("%s: %d of %d utterances FAILED; see %s/failed", place, len(reasons), len(outcomes), place)
    else:
        logger.info("%s: %d utterances", place, len(outcomes))
