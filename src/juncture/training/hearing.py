"""Learning what was heard from speech whose phones were marked: the weights of `juncture.hearing`."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse

from juncture.arrays import Floats
from juncture.corpus.utterance import Utterance
from juncture.engine import Sound, align_words
from juncture.formats.labels import read_labels
from juncture.hearing import Entry, Listener, Token, find_slots
from juncture.hearing.evidence import CUES
from juncture.hearing.slots import Spelling
from juncture.hearing.weights import ANY_KIND, GENERAL_FOR_ENGLISH, Weights, settings_of
from juncture.intervals import Interval
from juncture.languages import read_words
from juncture.models.large import load_with_large
from juncture.models.store import load_model
from juncture.phonetics.arpabet import CONSONANTS, VOWELS, base
from juncture.phonetics.matching import pair_up
from juncture.phonetics.notation import as_ipa, with_releases
from juncture.phonetics.symbols import Phones, is_pause
from juncture.phonetics.timit import RESPELLED
from juncture.text.graph import LabelStyle, word_graph
from juncture.text.lexicon import Lexicon, fold
from juncture.text.words import Word as PronouncedWord

# The precisions of the Gaussian priors on the weights. They were chosen by cross-validation.
_CUE_PRECISION, _KIND_PRECISION, _BIAS_PRECISION = 6.0, 120.0, 20.0
_STYLES: tuple[LabelStyle, ...] = ("arpabet", "timit")  # only the second lets the search pass over any phone
_RIVALS = 16  # the forms of a token that are trained on, besides the expected ones
_REPLACED = 2  # phones for each sentence
_STEPS = 80
_LEAST_BIAS = 0.01
_APART_COST, _MOST_APART_COST = 3.0, 2.0  # for a second between a slot and a mark


class Example(NamedTuple):
    """A token, and the place among its forms of the one that was marked."""

    token: Token
    marked: int


def marks_of(utterance: Utterance) -> Sequence[Interval]:
    """The marked phones. TIMIT's own file has the glottal stops that a data directory lacks."""
    for suffix in (".phn", ".PHN"):
        if (path := utterance.audio.with_suffix(suffix)).is_file():
            return read_labels(path)[0]
    return utterance.phones


def marked_sounds(slots: Sequence[Interval], marks: Sequence[Interval]) -> list[Phones]:
    """What a transcriber marked, in TIMIT's labels, for each of the dictionary's phones in one recording."""
    said = [mark for mark in marks if not is_pause(mark.label)]
    labels = [RESPELLED.get(mark.label, mark.label) for mark in said]
    groups = with_releases(labels)

    def apart(place: int, number: int) -> float:
        start, end = said[groups[number][0]].start, said[groups[number][-1]].end
        return min(_APART_COST * max(0.0, start - slots[place].end, slots[place].start - end), _MOST_APART_COST)

    ours = [as_ipa(slot.label, english=True) for slot in slots]
    partners = pair_up(ours, [as_ipa(labels[group[-1]], english=True) for group in groups], apart).partners
    return [() if number is None else tuple(labels[place] for place in groups[number]) for number in partners]


def hearing_examples(folder: Path, utterances: Sequence[Utterance], large: bool = False) -> list[Example]:
    """The examples in English speech that is marked as TIMIT is. The model in `folder` must not have heard it."""
    model = load_with_large(folder) if large else load_model(folder)
    listener, random = Listener(model, None), np.random.default_rng(0)
    examples: list[Example] = []
    for utterance in utterances:
        sound, marks = Sound.of(model, utterance.samples()), marks_of(utterance)
        words = read_words(utterance.text, Lexicon())
        for style in _STYLES:
            examples += _examples(_tokens(listener, sound, words, style), marks)
        # These speakers hardly ever say another phone than the dictionary's, but learners and children do.
        for _ in range(_REPLACED):
            changed, position, place = _with_replaced_phone(words, random)
            tokens = _tokens(listener, sound, changed, "arpabet")
            wanted = [token for token in tokens if token.slot.word.position == position][place : place + 1]
            examples += [each for each in _examples(tokens, marks) if any(each.token is token for token in wanted)]
    return examples


def _with_replaced_phone(
    words: Sequence[PronouncedWord], random: np.random.Generator
) -> tuple[list[PronouncedWord], int, int]:
    """The words with one vowel or one consonant replaced by any other, and the places of its word and of itself."""
    position = int(random.integers(len(words)))
    phones = list(words[position].pronunciations[0])
    place = int(random.integers(len(phones)))
    old = base(phones[place])
    others = sorted((VOWELS if old in VOWELS else CONSONANTS - {"DX"}) - {old})
    phones[place] = str(random.choice(others)) + phones[place].removeprefix(old)
    changed = replace(words[position], pronunciations=(tuple(phones),), probabilities=(), readings=None)
    return [*words[:position], changed, *words[position + 1 :]], position, place


def _examples(tokens: Sequence[Token], marks: Sequence[Interval]) -> Iterator[Example]:
    slots = [Interval(token.slot.labels[0], token.slot.start, token.slot.end) for token in tokens]
    for token, sounds in zip(tokens, marked_sounds(slots, marks), strict=True):
        if sounds in (known := [form.sounds for form in token.forms.each]):
            yield Example(token, known.index(sounds))


def _tokens(listener: Listener, sound: Sound, words: Sequence[PronouncedWord], style: LabelStyle) -> list[Token]:
    graph = word_graph(words, sound.model.acoustic.phones, style)
    aligned = align_words(sound, graph, [word.spelling for word in words]).words
    spelling = Spelling(english=True, style="" if style == "arpabet" else style, language="en")
    slots = find_slots(aligned, spelling, lambda word: Entry(words[word.position or 0].pronunciations))
    return list(listener.tokens(slots, sound.emissions, spelling))


def fit_hearing(examples: Sequence[Example]) -> Weights:
    """The weights under which the marked forms are likeliest."""
    names: dict[tuple[str, str], int] = {}
    by_cue: list[Floats] = []
    kinds: list[str] = []
    biases: list[list[int]] = []
    starts, truths = [], []
    for token, marked in examples:
        forms, word = token.forms.each, fold(token.slot.word.label)
        rivals = np.argsort(-GENERAL_FOR_ENGLISH.probabilities(token.forms, token.cues, token.context, word))[:_RIVALS]
        kept = sorted({*rivals.tolist(), *np.flatnonzero(token.forms.shares).tolist(), marked})
        starts.append(len(kinds))
        truths.append(len(kinds) + kept.index(marked))
        by_cue.append(token.cues[kept])
        settings = list(settings_of(token.context, word))
        for form in (forms[place] for place in kept):
            own = form.names
            kinds.append(form.kind)
            biases.append([names.setdefault((setting, own[place]), len(names)) for setting, place in settings])

    cues, seen = np.vstack(by_cue), sorted(set(kinds))
    columns = np.array(biases)
    blocks = [sparse.csr_array(cues), *(sparse.csr_array(cues * (np.array(kinds) == kind)[:, None]) for kind in seen)]
    blocks.append(
        sparse.csr_array((np.ones(columns.size), columns.ravel(), np.arange(len(kinds) + 1) * columns.shape[1]))
    )
    precisions = np.repeat(
        [_CUE_PRECISION, _KIND_PRECISION, _BIAS_PRECISION], [len(CUES), len(CUES) * len(seen), len(names)]
    )
    fitted = _conditional_logit(sparse.hstack(blocks, format="csr"), starts, truths, precisions).round(3)

    by_kind = fitted[: -len(names)].reshape(-1, len(CUES)).T.tolist()
    weights = Weights(
        {cue: dict(zip((ANY_KIND, *seen), own, strict=True)) for cue, own in zip(CUES, by_kind, strict=True)}
    )
    for (setting, name), bias in zip(names, fitted[-len(names) :].tolist(), strict=True):
        if abs(bias) >= _LEAST_BIAS:
            weights.biases.setdefault(setting, {})[name] = bias
    weights.rates = _rates(weights, examples)
    return weights


def _conditional_logit(rows: sparse.csr_array, starts: list[int], truths: list[int], precisions: Floats) -> Floats:
    """The most probable weights, given the row that is true among those from each start to the next."""
    sizes, transposed = np.diff([*starts, rows.shape[0]]), rows.T.tocsr()
    # Common and rare features then need steps of one size.
    scales = 1 / np.sqrt(precisions + np.asarray(rows.power(2).sum(axis=0)) / 300)

    def loss(scaled: Floats) -> tuple[float, Floats]:
        weights = scaled * scales
        scores = rows @ weights
        scores -= np.maximum.reduceat(scores, starts).repeat(sizes)
        scores -= np.log(np.add.reduceat(np.exp(scores), starts)).repeat(sizes)
        errors = np.exp(scores)
        errors[truths] -= 1
        value = 0.5 * precisions @ weights**2 - scores[truths].sum()
        return value, (transposed @ errors + precisions * weights) * scales

    found = optimize.minimize(loss, np.zeros(len(scales)), jac=True, method="L-BFGS-B", options={"maxiter": _STEPS})
    result: Floats = found.x * scales
    return result


def _rates(weights: Weights, examples: Sequence[Example]) -> dict[str, float]:
    """The prior that the weights hold for each rule: its mean probability over its tokens."""
    chances: dict[str, list[float]] = defaultdict(list)
    for (slot, context, forms, cues), _ in examples:
        probabilities = weights.probabilities(forms, cues, context, fold(slot.word.label))
        for rule in forms.priors:
            chances[rule].append(
                sum(p for form, p in zip(forms.each, probabilities, strict=True) if rule in form.rules)
            )
    return {rule: round(float(np.mean(own)), 4) for rule, own in chances.items()}
