import random
import re

from juncture.transcripts.free_text import speaker_labels


def test_a_sentence_that_is_not_parsed_has_no_label(monkeypatch):
    choose, words = random.Random(1), ["Q", "A", "Speaker", "INT", "Ann", "I", "the", "o'clock", "PM", "no"]
    parts = [*words, *" " * 12, *",;?!.-'", "\n", "  ", "1", ":"]
    texts = ["".join(choose.choices(parts, k=choose.randint(1, 9))) for _ in range(6000)]
    plain = [text for text in texts if speaker_labels._ONE_SENTENCE.fullmatch(text)]
    monkeypatch.setattr(speaker_labels, "_ONE_SENTENCE", re.compile(r"(?!)"))
    assert len(plain) > 500
    assert [text for text in plain if speaker_labels.find_labels([text], True) != ([[]], False, None)] == []
