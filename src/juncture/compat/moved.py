"""The names of earlier releases, each with what it is called now. All are written without the leading `juncture.`"""

# Importing the old module gives the new one.
MODULES = {
    "batch.job": "batch.actions",
    "batch.speakers": "aligner.turns",
    "batch.workers": "jobs.pool",
    "corpus.own": "corpus.training_set",
    "degrade": "augment",
    "evaluate.consistency_boundaries": "evaluate.consistency.boundaries",
    "evaluate.consistency_mcmc": "evaluate.consistency.mcmc",
    "evaluate.consistency_model": "evaluate.consistency.model",
    "evaluate.consistency_plots": "evaluate.consistency.plots",
    "evaluate.consistency_report": "evaluate.consistency.report",
    "formats.audio": "audio.reading",
    "formats.audio_length": "audio.length",
    "formats.kaldi_archive": "formats.kaldi.archive",
    "formats.kaldi_table": "formats.kaldi.table",
    "formats.matrix_text": "formats.kaldi.matrix_text",
    "formats.outputs": "export.outputs",
    "formats.textfile": "textfile",
    "models.hybrid_classes": "models.hybrid.classes",
    "models.mixtures": "models.gmm.mixtures",
    "models.mlp": "models.hybrid.mlp",
    "models.topology": "models.gmm.topology",
    "models.tying": "models.gmm.tying",
    "recipe.alignments": "corpus.alignment_folder",
    "refine.confidence": "confidence.verdict",
    "review.page": "batch.review_page",
    "search.transcripts": "search.graph_edits",
    "text.allophones": "phonetics.allophones",
    "text.arpabet": "phonetics.arpabet",
    "text.cmudict": "languages.english.cmudict",
    "text.english": "languages.english.pronounce",
    "text.letter_to_sound": "languages.english.g2p",
    "text.numbers": "languages.english.numbers",
    "text.transcript": "text.words",
    "training.gmm_data": "training.gmm.data",
    "training.gmm_settings": "training.gmm.settings",
    "training.gmm_statistics": "training.gmm.statistics",
    "training.gmm_trees": "training.gmm.trees",
    "training.gmm_update": "training.gmm.update",
    "training.letter_to_sound": "training.g2p",
    "training.marking": "training.pseudo_labels",
    "training.own_model": "training.from_marks",
    "training.own_run": "training.from_folder",
}

# By the module's present name. "name" is in the same module, "module:name" in another, and "module:" has the
# same name there.
NAMES = {
    "aligner": dict.fromkeys(("MAX_TOKENS", "Guesses"), "aligner.texts:"),
    "batch.actions": {"Job": "ValidateAction", "AlignJob": "AlignAction"},
    "batch.report": dict.fromkeys(
        ("SUMMARY_COLUMNS", "message_of", "discovery_reports", "counts", "guessed_words", "format_summary"),
        "batch.summary:",
    ),
    "corpus.data_dir": {"validate_data_dir": "corpus.kaldi_rules:", "write_data_dir": "compat.retired:"},
    "corpus.discovery": {"audio_file": "corpus.recording:"},
    "corpus.transcripts": {
        **dict.fromkeys(("MARGIN_SECONDS", "split_at_long_pauses"), "corpus.tiers:"),
        "MAX_BYTES": "transcripts.plain_text:",
    },
    "corpus.training_set": {"read_own_corpus": "read_training_set"},
    "engine.long_route": {"find_long_route": "find_route"},
    "engine.route": {"find_route": "engine.long_route:"},
    "evaluate.consistency": dict.fromkeys(
        ("FEWEST_BOUNDARIES", "Transitions", "gather_transitions", "pairwise_variances", "Ranks", "pairwise_ranks"),
        "evaluate.consistency.variances:",
    ),
    "evaluate.results": {"Corpus": "CorpusDescription"},
    "intervals": {"Alignment": "alignment:"},
    "languages.english.g2p": {"LetterToSound": "G2p"},
    "languages.english.pronounce": dict.fromkeys(("MOST_VARIANTS", "LESS_LIKELY"), "text.language:"),
    "models.boundary_net": {"FRAMES_PER_STEP": "models.boundary_net.convolutions:"},
    "phonetics.ipa": {"is_timit_set": "compat.retired:"},
    "phonetics.timit": {"PAUSE_LABELS": "phonetics.symbols:", "is_english": "compat.retired:"},
    "recipe.work_folder": {"digest": "stamps:make_stamp"},
    "search.graph_edits": dict.fromkeys(
        ("UNTRANSCRIBED", "with_untranscribed_ends", "with_untranscribed_gaps"), "compat.retired:"
    ),
    "search.kernels": dict.fromkeys(("Function", "compiled"), "compiling:"),
    "search.phone_graph": {"ANY_SOUND": "phonetics.symbols:"},
    "text.graph": {"Labels": "LabelStyle", "LABELS": "LABEL_STYLES"},
    "text.lexicon": {"is_timit": "compat.retired:"},
    "text.words": {"read_words": "languages:"},
    "training": {"TrainingJob": "TrainingSetup"},
    "training.from_marks": {"train_own_model": "train_from_marks"},
    "training.gmm.data": {"Shard": "ShardFeatures"},
}

# By the class's present place. A subclass may define the method under either name.
METHODS = {
    "models.base:AcousticModel": {"fit": "frame_fits", "listen": "emissions", "detour_costs": "skip_costs"},
}

_HEARD = {"heard": "emissions"}

# Keyword arguments, by the present place of the function or method.
ARGUMENTS = {
    "batch.run:align": {"job": "action"},
    "batch.run:align_corpus": {"job": "action"},
    "batch.run:validate": {"job": "action"},
    "confidence.verdict:judge": _HEARD,
    "engine.long_route:find_route": _HEARD,
    "engine.timing:time_route": _HEARD,
    "models.base:AcousticModel.frame_fits": _HEARD,
    "models.base:AcousticModel.prepare": _HEARD,
    "models.base:AcousticModel.prepare_route": _HEARD,
    "models.boundary_net:BoundaryNetModel.frame_fits": _HEARD,
    "models.boundary_net:BoundaryNetModel.prepare": _HEARD,
    "models.boundary_net:BoundaryNetModel.prepare_route": _HEARD,
    "models.gmm:GmmModel.frame_fits": _HEARD,
    "models.gmm:GmmModel.prepare": _HEARD,
    "models.hybrid:HybridModel.prepare": _HEARD,
    "training.boundary_net:train": {"job": "setup"},
    "training.boundary_net.loop:run_training": {"job": "setup"},
    "training.gmm:train": {"job": "setup"},
    "training.gmm:train_flat_start": {"job": "setup"},
    "training.gmm.data:make_shards": {"job": "setup"},
    "training.hybrid:train": {"job": "setup"},
}
