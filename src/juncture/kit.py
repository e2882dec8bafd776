"""All that the scripts of a recipe folder may import. These names stay in later releases, wherever they come to live.

The imports below are the list, and docs/kit.md explains it. Each is made only when a script asks for its name, so
that a job runner starts quickly. lazy-loader cannot do this: utils/environment.py needs `locked` before anything is
installed, as tests/plumbing/test_locks.py checks.
"""

import ast
import functools
import importlib
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from juncture.aligner import Aligner
    from juncture.arrays import Bools, Floats, Ints
    from juncture.audio.reading import AUDIO_SUFFIXES, audio_info, read_audio
    from juncture.augment import add_noise, band_limit, coloured_noise
    from juncture.batch.actions import AlignAction
    from juncture.batch.run import align_corpus
    from juncture.console import TimeLeft, run_command
    from juncture.constants import SAMPLE_RATE
    from juncture.corpus.alignment_folder import Outcomes, read_alignments, save_outcomes
    from juncture.corpus.data_dir import read_data_dir
    from juncture.corpus.data_dir_writer import copy_sides, write_data_dir
    from juncture.corpus.discovery import Corpus, find_recordings
    from juncture.corpus.kaldi_rules import kaldi_warnings, validate_data_dir
    from juncture.corpus.utterance import Utterance
    from juncture.engine import align_features
    from juncture.errors import AlignmentError, InputError, JunctureError, UsageError
    from juncture.evaluate.agreement import (
        HEADLINE_MS,
        TOLERANCES_MS,
        agreement,
        mean_error,
        scored_boundaries,
        to_milliseconds,
    )
    from juncture.evaluate.consistency.boundaries import Boundaries, common_boundaries
    from juncture.evaluate.consistency.plots import error_bars, write_plots
    from juncture.evaluate.consistency.plots import save as save_figure
    from juncture.evaluate.consistency.report import (
        FEWEST_TO_RANK,
        Comparison,
        convergence_note,
        coverage,
        ranking_agreement,
        reference_scores,
        with_interval,
    )
    from juncture.evaluate.consistency.report import compare as compare_aligners
    from juncture.evaluate.consistency.report import write_tables as write_consistency_tables
    from juncture.evaluate.consistency.variances import gather_transitions, pairwise_ranks, pairwise_variances
    from juncture.evaluate.description import SYNTHETIC_NOTICE, CorpusDescription, describe_corpus
    from juncture.evaluate.differences import DIFFERENCES_NOTE, difference_table
    from juncture.evaluate.published import HOSOM_BASELINE, HOSOM_PROPOSED, YUAN_BOUNDARY_MODELS, by_tolerance
    from juncture.evaluate.results import Results, read_results, work_folders
    from juncture.evaluate.sections import boundary_types
    from juncture.evaluate.tables import Cell, beside_published, markdown_frame, markdown_table, paper_table
    from juncture.export.outputs import SUFFIXES
    from juncture.features import FrontEnd, make_front_end
    from juncture.features.auditory import DIMENSIONS as AUDITORY_DIMENSIONS
    from juncture.features.auditory import AuditoryVectors, discriminants
    from juncture.features.mfcc import Mfcc
    from juncture.features.plp import Plp
    from juncture.files import atomic_file, atomic_folder, split_offset, write_text
    from juncture.formats.kaldi.archive import ScpReader, write_archive
    from juncture.formats.kaldi.table import read_table, write_table
    from juncture.formats.label_lines import read_phn
    from juncture.hearing.weights import save_hearing
    from juncture.intervals import Interval
    from juncture.jobs.command import job_failure, protect, split_command, submit
    from juncture.jobs.kaldi_call import Call, job_limit, run_runner
    from juncture.jobs.local import usable_cores
    from juncture.jobs.options import (
        LOCAL,
        STOP_SIGNALS,
        MakeJobs,
        labelled_progress,
        show_progress,
        stop_cleanly_on_signals,
        with_jobs,
    )
    from juncture.jobs.runner import JobRunner
    from juncture.languages import read_words
    from juncture.languages.names import find_language
    from juncture.locks import locked
    from juncture.models.gmm import GmmModel, GmmSearch
    from juncture.models.gmm.topology import OUTSIDE, allowed_moves, state_counts
    from juncture.models.hybrid.mlp import Mlp
    from juncture.models.large import with_large
    from juncture.models.store import StoredModel, find_model, load_model, save_model
    from juncture.phonetics.arpabet import CONSONANTS as ARPABET_CONSONANTS
    from juncture.phonetics.arpabet import VOWELS as ARPABET_VOWELS
    from juncture.phonetics.arpabet import base as without_stress
    from juncture.phonetics.symbols import WORD_MARK
    from juncture.phonetics.timit import PAUSE, PHONES, RESPELLED, VOWELS
    from juncture.phonetics.timit_reduction import GLOTTAL_STOP, TIMIT_LABELS, reduce_to_54, separate_words
    from juncture.recipe.alignment_stage import align_sets
    from juncture.recipe.config import CORPUS_KINDS, TEST, Experiment, System, read_experiment, read_values
    from juncture.recipe.correction_stage import correct_systems
    from juncture.recipe.features_stage import make_features
    from juncture.recipe.lock import lock_work_folder
    from juncture.recipe.scoring_stage import score_systems
    from juncture.recipe.step import run_step
    from juncture.recipe.training_stage import train_systems
    from juncture.recipe.work_folder import FEATURE_INDEX, Output, WorkFolder
    from juncture.refine.calibration import fit_calibration
    from juncture.refine.correction import CorrectionSettings, apply_correction, fit_correction
    from juncture.search.decode import NoPathError, viterbi
    from juncture.search.phone_graph import PhoneGraph, chain, phone_nodes
    from juncture.search.state_graph import StateGraphBuilder
    from juncture.settings import parse_settings, require_positive, suggestion
    from juncture.stamps import file_digest, file_state, is_current, make_stamp, read_stamp
    from juncture.text.graph import word_graph
    from juncture.text.lexicon import Lexicon
    from juncture.text.words import Word
    from juncture.textfile import excerpt, numbered_lines, read_text
    from juncture.training import TrainingSetup
    from juncture.training.checkpoint import checkpoint_path
    from juncture.training.confidence import with_confidence
    from juncture.training.from_folder import load_start, read_usable
    from juncture.training.from_marks import held_out_ids
    from juncture.training.gmm import Settings as GmmSettings
    from juncture.training.gmm import train as train_gmm
    from juncture.training.gmm import train_flat_start
    from juncture.training.hearing import fit_hearing, hearing_examples
    from juncture.training.large import taught_by_large, train_large
    from juncture.training.mlp import MlpSettings, train_mlp
    from juncture.training.pseudo_labels import mark_corpus
    from juncture.training.speaker_net import train_speaker_net
    from juncture.training.stamp import training_stamp
    from juncture.training.word_edges import fit_word_edges
else:

    @functools.cache
    def _homes():
        statements = ast.parse(Path(__file__).read_bytes()).body
        imports = next(statement for statement in statements if isinstance(statement, ast.If)).body
        return {name.asname or name.name: (line.module, name.name) for line in imports for name in line.names}

    def __dir__():
        return list(_homes())

    def __getattr__(name):
        if name not in _homes():
            raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
        module, name_there = _homes()[name]
        return getattr(importlib.import_module(module), name_there)
