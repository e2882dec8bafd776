"""The language of each utterance that is trained on."""

import logging
from collections.abc import Sequence
from dataclasses import replace

from juncture.corpus.utterance import Utterance
from juncture.errors import UsageError
from juncture.languages.names import find_language
from juncture.languages.recognition import UNDETERMINED, recognise_corpus

logger = logging.getLogger(__name__)

_SURVEYED = 50  # transcripts


def in_languages(utterances: Sequence[Utterance], asked: str, recognises: bool) -> list[Utterance]:
    """The utterances with the code that was `asked` for, or else their own, or else that of the corpus's text."""
    texts = [each.text for each in utterances if not each.language and not each.phones]
    usual = ""
    if recognises and not asked and not any(each.phones for each in utterances):
        found = recognise_corpus(texts[:: 1 + len(texts) // _SURVEYED], lambda word: False)
        if found == UNDETERMINED:
            raise UsageError("the transcripts are not English. Name their language with --language.")
        if found:
            logger.info("the transcripts were recognised as %s. If they are not, add --language.", found)
            usual = found.code
    codes = {name: find_language(name).code for name in {each.language for each in utterances} if name}
    return [replace(each, language=asked or codes.get(each.language, usual)) for each in utterances]
