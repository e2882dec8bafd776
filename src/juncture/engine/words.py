"""From the model's phones on a route to the transcript's words, each with its phones."""

from collections.abc import Iterator, Mapping, Sequence

from juncture.confidence.verdict import Verdict
from juncture.intervals import Interval
from juncture.phonetics.symbols import UNSPOKEN, UNWRITTEN_SPEECH
from juncture.search.phone_graph import NO_WORD, PhoneNode
from juncture.segments import Phone, Status, Word


def words_on_route(
    nodes: Sequence[PhoneNode],
    timed: Sequence[Interval],
    labels: Sequence[str] = (),
    droppable: Mapping[int, tuple[str, str]] | None = None,
    verdict: Verdict | None = None,
) -> list[Word]:
    """The words and the gaps between them. What the verdict does not judge has the mean confidence of its phones.

    Without `labels`, the words have none and will be shown as one, so all get the confidence of the whole.
    """
    judged = verdict.words if verdict and labels else {}
    words = []
    for position, first, stop in _runs(nodes):
        phones = _phones(nodes[first:stop], timed[first:stop])
        heard_count = len(phones)
        if droppable and position in droppable and phones[0].status is not Status.ANY_SOUND:
            _put_back_dropped(phones, *droppable[position], timed[stop - 1])
        if position in judged:
            confidence = judged[position]
        elif labels:
            confidence = _total_confidence(timed[first:stop]) / (stop - first + len(phones) - heard_count)
        else:
            confidence = 0.0
        words.append(_word(position, phones, labels, round(confidence, 4)))
    if not labels:
        overall = round(_total_confidence(timed) / len(timed), 4)
        for word in words:
            word.confidence = overall
    elif verdict and verdict.as_written:
        for word in words:
            if word.position is not None:
                word.as_written = verdict.as_written.get(word.position, 1.0)
    return words


def _total_confidence(timed: Sequence[Interval]) -> float:
    return sum(each.confidence or 0.0 for each in timed)


def _runs(nodes: Sequence[PhoneNode]) -> Iterator[tuple[int, int, int]]:
    """The position of each word or gap, and the range of its nodes. A pause inside a word stays in the word."""
    stops = {node.word: stop for stop, node in enumerate(nodes, 1)}
    first = 0
    while first < len(nodes):
        position = nodes[first].word
        if position == NO_WORD:
            stop = first + 1
            while stop < len(nodes) and nodes[stop].word == NO_WORD:
                stop += 1
        else:
            stop = stops[position]
        yield position, first, stop
        first = stop


def _phones(nodes: Sequence[PhoneNode], timed: Sequence[Interval]) -> list[Phone]:
    """The phones of one word. The nodes of one unit, such as a closure and its release, make one."""
    phones: list[Phone] = []
    last_unit = -1
    for (heard, label, word, unit, _), each in zip(nodes, timed, strict=True):
        if unit == last_unit >= 0:
            phones[-1].label, phones[-1].end = label, each.end
            continue
        last_unit = unit
        if heard == UNSPOKEN:
            status = Status.UNSPOKEN
        elif word == NO_WORD or not label:
            status = Status.PAUSE
        elif label == UNWRITTEN_SPEECH:
            status = Status.ANY_SOUND
        else:
            status = Status.SAID
        phones.append(Phone(label, each.start, each.end, each.confidence, each.start_low, each.start_high, status))
    return phones


def _put_back_dropped(phones: list[Phone], first: str, last: str, last_heard: Interval) -> None:
    """Add what the speaker dropped at the edges of a word, as the D of "and", for labels that spell words whole."""
    head = phones[0]
    if first and head.label not in (first, ""):
        phones.insert(0, Phone(first, head.start, head.start, 0.0, head.start_low, head.start_high, Status.DROPPED))
    if last and phones[-1].label not in (last, ""):
        phones.append(
            Phone(last, last_heard.end, last_heard.end, 0.0, last_heard.start, last_heard.end, Status.DROPPED)
        )


def _word(position: int, phones: list[Phone], labels: Sequence[str], confidence: float) -> Word:
    head, end = phones[0], phones[-1].end
    if position == NO_WORD:
        return Word("", head.start, end, confidence, head.start_low, head.start_high, Status.PAUSE, phones)
    statuses = [phone.status for phone in phones]
    if Status.ANY_SOUND in statuses:
        status = Status.ANY_SOUND
    elif Status.SAID in statuses or Status.UNSPOKEN not in statuses:
        status = Status.SAID
    else:
        status, phones = Status.UNSPOKEN, [phone for phone in phones if phone.label]
    label = labels[position] if labels else ""
    return Word(label, head.start, end, confidence, head.start_low, head.start_high, status, phones, position)
