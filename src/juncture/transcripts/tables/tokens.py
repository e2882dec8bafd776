"""Joining the tokens into which recognisers cut words."""

from collections.abc import Sequence
from dataclasses import replace

from juncture.segments import Segment

_TOUCHING_SECONDS = 0.05


def joined_tokens(turns: Sequence[Segment]) -> list[Segment]:
    """The turns, with each piece of a word, lone punctuation mark or word without times joined to the one before.

    Where a space starts each word, as in whisper.cpp's output, a text without one goes on with the last word.
    """
    turns = [turn for turn in turns if turn.text.strip()] or turns[:1]
    spaced = sum(turn.text.startswith(" ") for turn in turns)
    spaces_start_words = spaced > 1 and spaced >= 0.3 * len(turns)
    are_words = sum(" " not in turn.text.strip() for turn in turns) >= 0.8 * len(turns)
    are_timed = 2 * sum(turn.has_times for turn in turns) > len(turns)
    runs: list[tuple[Segment, list[str]]] = []
    for turn in turns:
        last = runs[-1][0] if runs else None
        if last is None or turn.speaker not in ("", last.speaker):
            runs.append((turn, [turn.text]))
            continue
        is_mark = are_words and not any(map(str.isalnum, turn.text))
        touches = last.end is not None and abs(turn.start - last.end) < _TOUCHING_SECONDS
        is_token = (
            spaces_start_words and not turn.text.startswith(" ") and (are_words or (touches and turn.text[0].islower()))
        )
        if is_mark or is_token or (are_words and are_timed and not turn.has_times):
            runs[-1][1].append(turn.text if is_mark or is_token else f" {turn.text}")
            runs[-1] = replace(last, end=max(last.end or 0.0, turn.end or 0.0) or None), runs[-1][1]
        else:
            runs.append((turn, [turn.text]))
    return [replace(turn, text="".join(texts).strip()) for turn, texts in runs]
