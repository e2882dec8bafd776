"""Stage 4: fit each system's correction and calibration, store them with its model, apply them, and fuse."""

import json
import logging
from collections.abc import Sequence
from dataclasses import replace

from juncture.alignment import Alignment
from juncture.corpus.alignment_folder import EXACT_FILE, Outcomes, read_alignments, read_outcomes, save_outcomes
from juncture.corpus.utterance import Utterance
from juncture.engine import align_phones, refine_phones
from juncture.errors import InputError
from juncture.intervals import Interval
from juncture.jobs.runner import JobRunner
from juncture.models.store import StoredModel, load_model, save_model
from juncture.phonetics.symbols import PAUSE
from juncture.recipe.config import DEV, Experiment, System
from juncture.recipe.work_folder import Output, WorkFolder
from juncture.refine.calibration import fit_calibration
from juncture.refine.correction import Pair, apply_correction, fit_correction
from juncture.refine.fusion import apply_fusion, fit_fusion

logger = logging.getLogger(__name__)


def correct_systems(work: WorkFolder, experiment: Experiment, jobs: JobRunner) -> None:
    """Run stage 4 for every system, then fuse. This is quick, so it does not use `jobs`."""
    for system in experiment.systems:
        work.require(system, *(work.alignments(system, name) for name in system.aligned_sets))
    for system in experiment.systems:
        _correct(work, system)
    for name in experiment.fused_sets:
        _fuse(work, experiment.fused, name)


def _correct(work: WorkFolder, system: System) -> None:
    stored = work.corrected_model(system)
    model = load_model(stored.folder)
    if not stored.is_current():
        pairs = [pair for name in system.correction_sets for pair in _pairs(work, system, name)]
        model = replace(model, correction=fit_correction(system.correction, pairs), calibration=None)
        if DEV in system.held_out_sets:
            unseen = [
                (apply_correction(model.correction, list(ours)), marked) for ours, marked in _pairs(work, system, DEV)
            ]
            model = replace(model, calibration=fit_calibration(unseen))
        save_model(model, stored.folder, work.model(system).stamp_files | stored.stamp_files)
    for name in system.held_out_sets:
        if _is_outdated(output := work.corrected_alignments(system, name)):
            outcomes = read_outcomes(work.alignments(system, name).folder / EXACT_FILE)
            for utterance in work.utterances(name):
                if isinstance(alignment := outcomes[utterance.id], Alignment):
                    outcomes[utterance.id] = _refined(model, utterance, alignment)
            save_outcomes(output.folder, outcomes, output.stamp_files)


def _is_outdated(output: Output) -> bool:
    if current := output.is_current():
        logger.info("%s: up to date", output)
    return not current


def _pairs(work: WorkFolder, system: System, name: str) -> list[Pair]:
    folder = work.alignments(system, name).folder
    aligned = read_alignments(folder)
    pairs: list[Pair] = [
        (_spoken(aligned[utterance.id]).phones, utterance.phones)
        for utterance in work.utterances(name)
        if utterance.id in aligned
    ]
    if not pairs:
        raise InputError(folder, "has no alignment to fit on", "Its file `failed` gives the reasons.")
    return pairs


def _refined(model: StoredModel, utterance: Utterance, alignment: Alignment) -> Alignment:
    """The alignment that `align_phones` gives with this model.

    The search is not repeated if the model knows all the labels of `alignment`.
    """
    labels = {phone.label for phone in alignment.phones}
    if PAUSE in labels and labels <= set(model.acoustic.phones):
        return _with_phones(alignment, refine_phones(model, alignment.phones))
    return align_phones(model, utterance.samples(), utterance.phone_tokens())


def _with_phones(alignment: Alignment, phones: list[Interval]) -> Alignment:
    """The alignment with these phones, and with the edges of words moved along."""
    starting = {old.start: new for old, new in zip(alignment.phones, phones, strict=True)}
    ending = {old.end: new.end for old, new in zip(alignment.phones, phones, strict=True)}
    words = [
        replace(starting[word.start], label=word.label, end=ending[word.end], confidence=word.confidence)
        for word in alignment.words
    ]
    return replace(alignment, phones=phones, words=words)


def _fuse(work: WorkFolder, systems: Sequence[System], name: str) -> None:
    def read(set_name: str) -> dict[str, dict[str, Alignment]]:
        return {system.name: read_alignments(work.corrected_alignments(system, set_name).folder) for system in systems}

    if not _is_outdated(output := work.fused_alignments(systems, name)):
        return
    dev = read(DEV)
    common = [
        utterance for utterance in work.utterances(DEV) if all(utterance.id in aligned for aligned in dev.values())
    ]
    if not common:
        raise InputError(work.exp, "no utterance of dev was aligned by all the fused systems", "See ali_dev/failed.")
    weights = fit_fusion(
        {system: [_spoken(aligned[each.id]).phones for each in common] for system, aligned in dev.items()},
        [each.phones for each in common],
    )
    outcomes: Outcomes = {}
    by_system = read(name)
    for utterance in work.utterances(name):
        found = {
            system: _spoken(aligned[utterance.id]) for system, aligned in by_system.items() if utterance.id in aligned
        }
        if found:
            phones = apply_fusion(weights, {system: alignment.phones for system, alignment in found.items()})
            outcomes[utterance.id] = _with_phones(next(iter(found.values())), phones)
        else:
            outcomes[utterance.id] = "none of the fused systems aligned it"
    described = {"weights.json": json.dumps(weights, indent=1).encode() + b"\n"}
    save_outcomes(output.folder, outcomes, output.stamp_files | described)


def _spoken(alignment: Alignment) -> Alignment:
    """The alignment without added silence, which one system may have and another not."""
    phones = [phone for phone in alignment.phones if phone.label]
    starts, ends = {phone.start for phone in phones}, {phone.end for phone in phones}
    words = [word for word in alignment.words if word.start in starts and word.end in ends]
    return replace(alignment, phones=phones, words=words)
