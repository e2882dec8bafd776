"""The run of `juncture train`: it checks the call, reads the corpus, trains or resumes, and writes the model."""

import importlib.util
import logging
import re
import shutil
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any

from juncture.corpus.alignment_files import no_alignments
from juncture.corpus.sounds import read_sounds
from juncture.corpus.training_set import read_training_set
from juncture.corpus.utterance import Utterance
from juncture.errors import InputError, JunctureError, UsageError
from juncture.files import split_offset
from juncture.languages.names import ENGLISH, find_language
from juncture.languages.recognition import UNDETERMINED
from juncture.locks import locked
from juncture.models.boundary_net import BoundaryNetModel
from juncture.models.store import (
    DESCRIPTION_FILE,
    LETTERS_FILE,
    LEXICON_FILE,
    WEIGHTS_FILE,
    StoredModel,
    find_model,
    load_model,
    save_model,
)
from juncture.phonetics.phone_sets import phone_set
from juncture.stamps import file_state
from juncture.textfile import read_text
from juncture.training.corrected_labels import in_english_phones
from juncture.training.from_marks import Plan, train_from_marks
from juncture.training.from_transcripts import train_from_transcripts
from juncture.training.held_out import Trial, split_off
from juncture.training.languages import in_languages
from juncture.training.pseudo_labels import mark_corpus
from juncture.training.stamp import training_stamp

_LEFT_BY_FILE_BROWSERS = re.compile(r"\.DS_Store|\._.+|Thumbs\.db|desktop\.ini")

logger = logging.getLogger(__name__)


def train_from_folder(
    corpus: Path,
    out: Path,
    lexicon: Path | None,
    start_from: str | None,
    steps: int | None,
    seed: int,
    overwrite: bool,
    noises: Path | None = None,
    rooms: Path | None = None,
    run_commands: bool = False,
    *,
    trial: Trial | None = None,
    language: str | None = None,
    letters: Path | None = None,
    **reading: Any,
) -> list[InputError]:
    """Write the model to `out`, and return what is wrong with the inputs that were left out.

    `trial` measures the new model on marked speech that it holds out. `reading` is passed to `read_training_set`.
    """
    if importlib.util.find_spec("torch") is None:
        raise JunctureError("training needs PyTorch. Install Juncture with its `train` extra, as the README shows.")
    out = out.resolve()
    _check_output(out, overwrite)
    start = load_start(start_from)
    code, lexicon, letters = _pronunciation(language, lexicon, letters, start, start_from)
    given = {LEXICON_FILE: lexicon, LETTERS_FILE: letters}
    extra_files = {name: read_text(path).encode() for name, path in given.items() if path}
    sounds = [read_sounds(folder) if folder else [] for folder in (noises, rooms)]
    work = out.with_name(f".{out.name}.training")
    is_english = bool(start and reading.get("audio") and phone_set(start.acoustic.phones).has_timit_spelling)
    is_english &= code in ("", ENGLISH.code)
    commands = work / "audio" if run_commands else None
    utterances, failures = read_usable(corpus, as_english=is_english, run_commands_into=commands, **reading)
    utterances = in_languages(utterances, code, recognises=not (lexicon or letters))

    def refuse() -> None:
        raise InputError(out, "is being trained by another run", "Wait for that one, or choose another name.")

    with locked(work / "lock", refuse, remove=True):
        parent = start and (find_model(start_from) / DESCRIPTION_FILE).read_bytes()
        files = {split_offset(each.audio)[0] for each in chain(utterances, *sounds)}
        audio = [file_state(path) for path in sorted(files)]
        # So that a run never goes on from the checkpoint of different data or code.
        code_used: list[Any] = [__name__, start.acoustic.front_end] if start else [__name__]
        cache = work / training_stamp(code_used, utterances, sounds, audio, extra_files, parent, seed)
        if any(utterance.phones for utterance in utterances):
            marked = mark_corpus(utterances, lexicon, start, cache)
            training, tested = split_off(marked) if trial else (marked, [])
            cache = cache.with_name(f"{cache.name}-{len(training)}") if len(training) < len(marked) else cache
            model = train_from_marks(training, start, cache, steps, seed, *sounds)
        else:
            tested, trial = [], None
            plan = Plan(cache, steps, seed, noises=sounds[0], rooms=sounds[1])
            model = train_from_transcripts(utterances, lexicon, start, plan, letters)
        if languages := sorted({each.language for each in utterances} - {""}):
            model.training_data["languages"] = languages
        model.training_data["corpus"] = corpus.resolve().name
        _check_output(out, overwrite)
        save_model(model, out, extra_files)
        for folder in filter(Path.is_dir, list(work.iterdir())):
            shutil.rmtree(folder, ignore_errors=True)
    with suppress(OSError):
        work.rmdir()
    if trial:
        trial.run(tested, start, model)
    return failures


def _pronunciation(
    language: str | None, lexicon: Path | None, letters: Path | None, start: StoredModel | None, start_from: str | None
) -> tuple[str, Path | None, Path | None]:
    """The language's code, the lexicon and the letter table: those that were given, or else the starting model's."""
    # As in aligning, a table of letters says that the text is in a language of its own.
    code = find_language(language).code if language else UNDETERMINED.code if letters else ""
    if start is None:
        return code, lexicon, letters
    if not code and len(start.languages) == 1:
        code = start.languages[0]
    known = set(start.languages) - {UNDETERMINED.code}
    if language and known and code not in known:
        return code, lexicon, letters
    stored = (find_model(start_from) / name for name in (LEXICON_FILE, LETTERS_FILE))
    own_lexicon, own_letters = (path if path.is_file() else None for path in stored)
    return code, lexicon or own_lexicon, letters or own_letters


def load_start(name: str | None) -> StoredModel | None:
    """The boundary network to go on from, if one is named."""
    start = None if name is None else load_model(find_model(name))
    if start and not isinstance(start.acoustic, BoundaryNetModel):
        raise UsageError(f"{name}: is a model of kind '{start.acoustic.kind}'. Start from a boundary network.")
    return start


def read_usable(corpus: Path, *, as_english: bool = False, **reading: Any) -> tuple[list[Utterance], list[InputError]]:
    """The corpus's usable utterances, and the errors of the rest, which are also logged.

    `as_english` respells marked phones for an English model. It is an error if no utterance is usable.
    """
    utterances, failures = read_training_set(corpus, **reading)
    if as_english:
        utterances = in_english_phones(utterances, failures)
    for failure in failures:
        logger.error("left out: %s", failure)
    if not utterances and reading.get("audio") and not failures:
        raise no_alignments(corpus)
    if not utterances:
        raise InputError(corpus, "has nothing to train on", "Each recording needs a TextGrid or a transcript.")
    return utterances, failures


def _check_output(out: Path, overwrite: bool) -> None:
    found = out.iterdir() if out.is_dir() else ()
    names = {path.name for path in found if not _LEFT_BY_FILE_BROWSERS.fullmatch(path.name)}
    is_model = DESCRIPTION_FILE in names and names <= {DESCRIPTION_FILE, WEIGHTS_FILE, LEXICON_FILE, LETTERS_FILE}
    if out.is_file() or (names and not is_model):
        raise UsageError(f"{out}: holds something other than a model. Name a new folder.")
    if names and not overwrite:
        raise UsageError(f"{out}: there is a model already. Name a new folder, or add --overwrite.")
