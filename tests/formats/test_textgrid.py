import random

import parselmouth
import pytest
from parselmouth.praat import call
from support.praat import tiers_in_praat

from juncture.errors import InputError
from juncture.formats.textgrid import Tier, format_textgrid, read_textgrid, write_textgrid
from juncture.intervals import Interval

LABELS = ["a", 'say "hi"', '"', "two\nlines", "ə̃ʃ", "! 3", "<exists>", "xmin = 5", "", "𝄞x", "café"]


def plain(tiers):
    return [(tier.name, [(each.label, each.start, each.end) for each in tier.intervals]) for tier in tiers]


def random_tiers(seed):
    generator = random.Random(seed)
    tiers = []
    for _ in range(generator.randint(1, 3)):
        times = [0.0, *sorted(sample / 16000 for sample in generator.sample(range(1, 32000), 8)), 2.0]
        labels = generator.sample(LABELS, 9)
        tiers.append(Tier(generator.choice(["a", "Zoë", "x"]), list(map(Interval, labels, times, times[1:]))))
    return tiers


@pytest.mark.parametrize("seed", range(5))
def test_praat_reads_what_is_written_and_each_of_its_forms_is_read(tmp_path, seed):
    tiers, path = random_tiers(seed), tmp_path / "a.TextGrid"
    write_textgrid(path, tiers, 2.0)
    assert tiers_in_praat(path) == plain(tiers)
    grid = parselmouth.read(str(path))
    call(grid, "Insert point tier", 1, "points")
    call(grid, "Insert point", 1, 0.5, "H*")
    for form in ("text", "short text", "chronological text", "binary"):
        call(grid, f"Save as {form} file", str(path))
        assert plain(read_textgrid(path).tiers) == plain(tiers), form


def test_gaps_overlaps_and_empty_intervals_do_not_reach_praat(tmp_path):
    marked = [Interval("a", 0.1, 0.3), Interval("b", 0.2, 0.4), Interval("c", 0.4, 0.4), Interval("d", 0.5, 1.5)]
    write_textgrid(tmp_path / "a.TextGrid", [Tier("x", marked), Tier("y", [])], 1.0)
    assert tiers_in_praat(tmp_path / "a.TextGrid") == [
        ("x", [("", 0, 0.1), ("a", 0.1, 0.3), ("b", 0.3, 0.4), ("", 0.4, 0.5), ("d", 0.5, 1)]),
        ("y", [("", 0, 1)]),
    ]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("intervals: size = 2", "intervals: size = 3", "cut short"),
        ("intervals: size = 2", "intervals: size = 1", "goes on after"),
        ("xmax = 0.5", "xmax = 0,5", ":17: has '0,5' where a number"),
        ("xmin = 0.5", "xmin = 7", "from 7 s back to 1 s"),
        ('"b" ', '"b ', "text in quotes"),
        ('"TextGrid"', '"Pitch"', "class 'Pitch'"),
        ("ooTextFile", "hello", "is not a TextGrid"),
    ],
)
def test_damage_is_named(tmp_path, old, new, cause):
    text = format_textgrid([Tier("x", [Interval("a", 0, 0.5), Interval("b", 0.5, 1)])], 1.0)
    (tmp_path / "a.TextGrid").write_text(text.replace(old, new))
    with pytest.raises(InputError, match=cause):
        read_textgrid(tmp_path / "a.TextGrid")


def test_files_from_other_programs_are_read_as_praat_reads_them(shared_data):
    def labelled(tiers):
        return [(name, [each for each in intervals if each[0]]) for name, intervals in tiers]

    paths = list((shared_data / "formats").rglob("*.TextGrid"))
    assert len(paths) > 25
    for path in paths:
        assert labelled(plain(read_textgrid(path).tiers)) == labelled(tiers_in_praat(path)), path
