"""Labels that are no speech sounds, whatever the phone set."""

Phones = tuple[str, ...]

PAUSE = "pau"
# Between the words of a transcript in phones.
WORD_MARK = "|"
# Any sound at all: laughter, or speech that was not transcribed. A model without it hears a pause.
ANY_SOUND = "<any>"
# How the outputs label that.
UNWRITTEN_SPEECH = "spn"
# In the search alone: the silence in whose place the transcript has words.
UNSPOKEN = "<unspoken>"

# What TIMIT, HTK, Kaldi, MAUS and other aligners call a pause.
PAUSE_LABELS = frozenset((PAUSE, "h#", "epi", "sil", "sp", "<sil>", "<eps>", "<p:>", "silence"))


def is_pause(label: str) -> bool:
    """Whether an interval's label is a pause. It may be blank, or a bare sign that in running text is none."""
    name = label.strip().lower()
    return name in PAUSE_LABELS or name in ("", "_", "#")


# Inside an English pronunciation, this follows an IPA letter that TIMIT uses for another sound. It is never shown.
NOT_TIMIT = "\u034f"
