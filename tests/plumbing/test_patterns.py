import importlib
import pickle
import random
import re
from pathlib import Path

import juncture
from juncture.patterns import regex
from juncture.transcripts import speaker_labels


def test_a_pattern_is_compiled_on_first_use_with_its_flags(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(re, "compile", None)
        pattern = regex("a+", re.I)
        assert pattern.pattern == "a+"
    assert pattern.sub("-", "bAad") == "b-d"
    assert pickle.loads(pickle.dumps(regex("a+", re.I))).findall("Aa a") == ["Aa", "a"]


def test_every_pattern_of_the_library_compiles():
    """A faulty one would otherwise show only on the input that needs it."""
    root, count = Path(juncture.__file__).parent, 0
    for path in root.rglob("*.py"):
        if "import regex" in path.read_text("utf-8"):
            name = ".".join(("juncture", *path.relative_to(root).with_suffix("").parts)).removesuffix(".__init__")
            for value in vars(importlib.import_module(name)).values():
                for each in value.values() if isinstance(value, dict) else [value]:
                    count += isinstance(each, type(regex(""))) and each.groups >= 0
    assert count > 100


def test_a_sentence_that_is_not_parsed_has_no_label(monkeypatch):
    choose, words = random.Random(1), ["Q", "A", "Speaker", "INT", "Ann", "I", "the", "o'clock", "PM", "no"]
    parts = [*words, *" " * 12, *",;?!.-'", "\n", "  ", "1", ":"]
    texts = ["".join(choose.choices(parts, k=choose.randint(1, 9))) for _ in range(6000)]
    plain = [text for text in texts if speaker_labels._ONE_SENTENCE.fullmatch(text)]
    monkeypatch.setattr(speaker_labels, "_ONE_SENTENCE", regex(r"(?!)"))
    assert len(plain) > 500
    assert [text for text in plain if speaker_labels.find_labels([text], True) != ([[]], False)] == []
