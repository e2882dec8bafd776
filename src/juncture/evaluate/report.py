"""The report: one HTML file that needs no other, with curves, tables and the worst boundaries."""

import base64
import io
from collections.abc import Iterator, Sequence
from importlib import resources
from typing import Any, NamedTuple

import jinja2
import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from juncture.arrays import Floats
from juncture.constants import SAMPLE_RATE
from juncture.corpus.utterance import Utterance
from juncture.errors import InputError
from juncture.evaluate.agreement import HEADLINE_MS, TOLERANCES_MS, agreement
from juncture.evaluate.published import CURVES
from juncture.evaluate.results import Results, Variant
from juncture.evaluate.sections import Section, caption, variant_name
from juncture.evaluate.tables import cell_text, is_figure
from juncture.features import framing

WORST_SHOWN = 6
# The stretch that is drawn reaches this far beyond a boundary and its reference.
MARGIN_SECONDS = 0.15
_PUBLISHED_STYLES = ((0, (5, 2)), (0, (2, 1.5)), (0, (6, 2, 1, 2)), "solid")


class Mark(NamedTuple):
    """A phone in a picture. `left` and `width` are percentages of the picture's width."""

    label: str
    left: float
    width: float


def render_report(results: Results, sections: Sequence[Section]) -> str:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    environment.filters["cell"] = cell_text
    template = environment.from_string(resources.files(__package__).joinpath("report.html").read_text("utf-8"))
    by_agreement = sorted(results.final_variants, key=lambda variant: -agreement(results.errors(*variant)))
    return template.render(
        caption=caption(results),
        notice=results.corpus.notice,
        sections=[(section, _figure_columns(section)) for section in sections],
        curves=_curves(results),
        worst={variant_name(variant): list(_worst(results, variant)) for variant in by_agreement},
    )


def _figure_columns(section: Section) -> list[bool]:
    return [all(is_figure(cell_text(cell)) for cell in column) for column in zip(*section.rows, strict=True)]


def _data_url(content: bytes, kind: str) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"


def _curves(results: Results) -> list[tuple[str, str]]:
    """The plots of agreement by tolerance: one without correction, as Hosom's, and one with it, as Yuan's."""
    systems = [variant.system for variant in results.final_variants]
    palette = colormaps["tab10" if len(systems) <= 10 else "tab20"]
    lowest = min(agreement(results.errors(*variant), TOLERANCES_MS[0]) for variant in results.aligned)
    pictures = []
    for corrected in sorted({variant.corrected for variant in results.aligned}):
        figure = Figure((6, 4.6))
        figure.subplots_adjust(0.11, 0.11, 0.97, 0.92)
        axes = figure.subplots()
        for variant in (each for each in results.aligned if each.corrected == corrected):
            percents = [agreement(results.errors(*variant), tolerance) for tolerance in TOLERANCES_MS]
            colour = palette(systems.index(variant.system) % palette.N)
            axes.plot(TOLERANCES_MS, percents, "o-", color=colour, markersize=3, label=f" {variant.system}", zorder=3)
        for curve, style in zip(CURVES, _PUBLISHED_STYLES, strict=True):
            if curve.corrected in (corrected, None):
                label = f" {curve.name} (published, full TIMIT)"
                axes.plot(list(curve.percent), list(curve.percent.values()), color="0.3", lw=1, ls=style, label=label)
        title = ("With" if corrected else "Without") + " correction" + ": SYNTHETIC speech" * results.corpus.synthetic
        _dress(axes, title, min(45.0, lowest - 2))
        buffer = io.BytesIO()
        figure.savefig(buffer, format="png", dpi=170, metadata={"Software": None})
        pictures.append((title, _data_url(buffer.getvalue(), "png")))
    return pictures


def _dress(axes: Axes, title: str, bottom: float) -> None:
    # On a logarithmic axis the tolerances at which systems differ get most of the room.
    axes.set(xscale="log", xlabel="tolerance, ms", ylabel="boundaries within it, %", ylim=(bottom, 100.5), title=title)
    ticks = (5, 10, 15, 20, 30, 50, 100)
    axes.set_xticks(ticks, list(map(str, ticks)))
    axes.minorticks_off()
    axes.grid(color="0.9")
    axes.axvline(HEADLINE_MS, color="0.7", linewidth=1)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="lower right", fontsize=8)


def _worst(results: Results, variant: Variant) -> Iterator[dict[str, Any]]:
    """The largest errors, one for each utterance, because one slip often moves several boundaries."""
    errors = results.errors(*variant)
    shown: set[str] = set()
    for index in np.argsort(-np.abs(errors), kind="stable"):
        utterance, position = results.boundaries[index]
        if np.isfinite(errors[index]) and errors[index] and utterance.id not in shown and len(shown) < WORST_SHOWN:
            shown.add(utterance.id)
            tiers = {"reference": utterance.phones, "aligned": results.aligned[variant][utterance.id]}
            times = {name: phones[position].start for name, phones in tiers.items()}
            start = max(0.0, min(times.values()) - MARGIN_SECONDS)
            end = min(utterance.duration, max(times.values()) + MARGIN_SECONDS)
            scale = 100 / (end - start)
            yield {
                "utterance": utterance,
                "phones": [phone.label for phone in utterance.phones[position - 1 : position + 1]],
                "error": float(errors[index]),
                "start": start,
                "end": end,
                "picture": _spectrogram(utterance, start, end),
                "lines": {name: (time - start) * scale for name, time in times.items()},
                "tiers": {
                    name: [
                        Mark(phone.label, (left - start) * scale, (right - left) * scale)
                        for phone in phones
                        if (left := max(phone.start, start)) < (right := min(phone.end, end))
                    ]
                    for name, phones in tiers.items()
                },
            }


def _spectrogram(utterance: Utterance, start: float, end: float) -> str | None:
    """A broad-band spectrogram from 0 to 8 kHz. None if the corpus has gone: the scores do not need it."""
    from matplotlib.image import imsave

    try:
        samples = utterance.samples()[round(start * SAMPLE_RATE) : round(end * SAMPLE_RATE)]
    except InputError:
        return None
    frames = framing.frames(np.diff(samples, prepend=samples[0]), 96, 2 * max(4, len(samples) // 1000))
    level: Floats = 20 * np.log10(np.abs(np.fft.rfft(frames * np.hanning(96), 320)) + 1e-9)
    buffer, loudest = io.BytesIO(), float(level.max())
    imsave(buffer, level.T, loudest - 60, loudest, "gray_r", "jpeg", "lower", pil_kwargs={"quality": 80})
    return _data_url(buffer.getvalue(), "jpeg")
