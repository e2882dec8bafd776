"""The bundled models on real speech that goes wrong. `english` has heard TIMIT, so this measures no accuracy."""

import numpy as np
import pytest

from juncture import Aligner
from juncture.audio.reading import read_audio
from juncture.formats.label_lines import read_phn

RATE = 16000


@pytest.fixture(scope="module", params=["english", "english-open"])
def aligner(request):
    return Aligner(request.param)


@pytest.fixture(scope="module")
def sentence(shared_data):
    def read(name):
        stem = shared_data / "timit-sample" / name
        return read_audio(stem.with_suffix(".wav")), read_phn(stem.with_suffix(".wrd"))

    return read


def align(aligner, pieces, *words):
    text = " ".join(word.label for some in words for word in some)
    alignment = aligner.align(np.concatenate(pieces), text, sample_rate=RATE)
    return alignment, [word for word in alignment.words if word.label]


def align_case(aligner, shared_data, name):
    stem = shared_data.parent / "cases" / name
    if not stem.with_suffix(".flac").is_file():
        pytest.skip(f"needs the recording ../shared/cases/{name}.flac")
    return aligner.align(stem.with_suffix(".flac"), stem.with_suffix(".txt").read_text("utf-8"))


def test_a_held_filler_gets_all_of_its_sound(aligner, shared_data):
    """The times are model-labelled, from spectrograms. "uh" starts in a glottal stop, from 2.23 to 2.37 s."""
    for name, expected in {"uh": {"uh": (2.30, 3.63)}, "um": {"um": (3.78, 5.12), "aligner": (6.25, 6.72)}}.items():
        found = {
            word.label: (word.start, word.end) for word in align_case(aligner, shared_data, f"held-sounds/{name}").words
        }
        for word, times in expected.items():
            assert found[word] == pytest.approx(times, abs=0.1)


def test_a_stop_that_is_held_for_a_second_ends_with_its_release(aligner, shared_data):
    *_, stop, _ = align_case(aligner, shared_data, "held-sounds/longstop").words
    assert (stop.label, stop.end) == ("stop", pytest.approx(3.18, abs=0.05))


def test_fillers_and_fast_words_put_no_spontaneous_speech_in_doubt(shared_data):
    alignment = align_case(Aligner("english"), shared_data, "spontaneous/talk")
    assert not any(trouble.makes_doubtful for trouble in alignment.troubles)


def test_spontaneous_speech_with_rumble_stays_on_track(aligner, shared_data):
    alignment = align_case(aligner, shared_data, "spontaneous/talk")
    ends = {word.label: word.end for word in alignment.words}
    assert (ends["sick"], ends["cold"]) == pytest.approx((3.0, 4.8), abs=0.15)
    assert not alignment.mismatch


@pytest.mark.parametrize("name", ["bottle", "her", "theinitialstop", "thoughts"])
def test_a_guess_or_a_short_word_puts_no_right_transcript_in_doubt(aligner, shared_data, name):
    alignment = align_case(aligner, shared_data, f"guessed-word/{name}")
    assert not alignment.mismatch
    assert not any(trouble.makes_doubtful for trouble in alignment.troubles)


def test_a_sentence_that_was_not_written_is_passed_over_and_named(aligner, sentence):
    (first, before), (middle, _), (last, after) = map(
        sentence, ("dr5-ftlg0/sx393", "dr1-fvmh0/sx116", "dr8-mbcg0/sx237")
    )
    alignment, found = align(aligner, [first, middle, last], before, after)
    offset = (len(first) + len(middle)) / RATE
    expected = [word.start for word in before] + [offset + word.start for word in after]
    assert [word.start for word in found] == pytest.approx(expected, abs=0.12)
    assert [trouble.kind for trouble in alignment.troubles] == ["untranscribed"]


def test_a_sentence_that_was_not_spoken_takes_no_speech(aligner, sentence):
    (first, before), (_, unsaid), (last, after) = map(sentence, ("dr3-falk0/sx276", "dr3-madc0/sx107", "dr3-falk0/sx6"))
    alignment, found = align(aligner, [first, last], before, unsaid, after)
    named = [trouble.words for trouble in alignment.troubles if not trouble.is_hint]
    assert named == [tuple(word.label for word in unsaid)]
    assert found[-len(after)].start == pytest.approx(len(first) / RATE + after[0].start, abs=0.05)


@pytest.mark.parametrize(("model", "seed"), [("english", 1), ("english-open", 3)])
def test_a_long_recording_is_not_derailed_by_words_that_match_an_aside(sentence, shared_data, model, seed):
    """In these orders of the sentences, the words after the aside can be made to fit here and there inside it."""
    corpus = shared_data / "timit-sample"
    names = sorted(path.relative_to(corpus) for path in corpus.glob("*/si*.wrd"))
    sentences = [sentence(name) for name in np.random.default_rng(seed).permutation(names)]
    before, aside, after, unsaid = sentences[:3], sentences[3:18], sentences[18:32], sentences[32:]
    audio = [samples for samples, _ in before + aside + after]
    _, found = align(Aligner(model), audio, *(words for _, words in before + after[:6] + unsaid + after[6:]))

    offsets = np.cumsum([0, *map(len, audio[:-1])])[-len(after) :] / RATE
    expected = [offset + word.start for offset, (_, words) in zip(offsets, after, strict=True) for word in words]
    first, middle = (sum(len(words) for _, words in some) for some in (before, after[:6]))
    del found[first + middle : first + middle + sum(len(words) for _, words in unsaid)]
    assert [word.start for word in found[first:]] == pytest.approx(expected, abs=0.5)


def test_a_soft_speaker_is_heard_between_a_loud_one_and_a_bang(aligner, sentence):
    (loud, before), (soft, words) = map(sentence, ("dr3-falk0/sx276", "dr3-madc0/sx107"))
    bang = (np.random.default_rng(0).normal(size=2400) * np.logspace(0, -2, 2400)).astype(np.float32)
    _, found = align(aligner, [loud, soft / 30, bang], before, words)
    assert [word.end - len(loud) / RATE for word in found[len(before) :]] == pytest.approx(
        [word.end for word in words], abs=0.1
    )


def test_a_pause_inside_a_word_does_not_give_its_start_away(aligner, sentence):
    samples, words = sentence("dr3-falk0/sx276")
    cut = round(1.17 * RATE)
    alignment, found = align(aligner, [samples[:cut], np.zeros(9600, np.float32), samples[cut:]], words)
    assert next(word.start for word in found if word.label == "repainted") == pytest.approx(0.99, abs=0.05)
    assert not alignment.mismatch
