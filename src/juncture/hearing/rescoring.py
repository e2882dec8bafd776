"""Rescoring: the best path of each form of a phone, between the sounds that stand before and after it."""

from juncture.arrays import Floats, Ints
from juncture.compiling import kernel

STATES = 3  # not imported, since numba renews its cache only when this file changes
MOST_SOUNDS = 4  # in one form
_SKIP_COST = 1.0  # for passing over a middle state, as in the search
_NEVER = -1e9


@kernel
def best_paths(
    states: Floats, leaving: Floats, entering: Floats, forms: Ints, work: Floats, scores: Floats, edges: Ints
) -> None:
    """Write each form's score, and the frames at which its sounds start and the last one ends."""
    frames, before, after = len(states), states.shape[1] - 2, states.shape[1] - 1
    for number in range(len(forms)):
        form, count = forms[number], 0
        while count < MOST_SOUNDS and form[count] >= 0:
            count += 1
        last = STATES * count + 1
        for state in range(last + 1):
            work[state, 0] = _NEVER
        work[0, 0] = states[0, before, 0]
        for frame in range(1, frames):
            for state in range(last, -1, -1):
                place, part = (state - 1) // STATES, (state - 1) % STATES
                if state == 0:
                    work[0, 0] += states[frame, before, 0]
                    continue
                sound = after if state == last else form[place]
                source, best = state, work[state, 0]
                moved = work[state - 1, 0]
                if part == 0:
                    moved += leaving[frame, form[place - 1] if place else before] + entering[frame, sound]
                if moved > best:
                    source, best = state - 1, moved
                if part == 2 and work[state - 2, 0] - _SKIP_COST > best:
                    source, best = state - 2, work[state - 2, 0] - _SKIP_COST
                if source != state:
                    for edge in range(1, MOST_SOUNDS + 2):
                        work[state, edge] = work[source, edge]
                    if part == 0:
                        work[state, 1 + place] = frame
                work[state, 0] = best + states[frame, sound, part]
        scores[number] = work[last, 0]
        for edge in range(MOST_SOUNDS + 1):
            edges[number, edge] = work[last, 1 + min(edge, count)]
