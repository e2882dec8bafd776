"""Plots of a comparison. Import this only where matplotlib is installed."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from juncture.arrays import Floats
from juncture.evaluate.consistency import mcmc
from juncture.evaluate.consistency.report import Comparison
from juncture.files import atomic_file


def save(figure: Figure, path: Path) -> None:
    with atomic_file(path) as stream:
        figure.savefig(stream, format="png", dpi=110)


def error_bars(intervals: Floats) -> Floats:
    """The lengths of matplotlib's error bars, from rows of median, low and high."""
    return np.abs(intervals[:, 1:] - intervals[:, :1]).T


def write_plots(folder: Path, comparison: Comparison) -> None:
    transitions, posterior = comparison.transitions, comparison.posterior
    order = np.argsort(comparison.sigma[:, 0])
    names = [transitions.aligners[index] for index in order]

    figure = Figure((12, 2.5 + 0.2 * len(names)), layout="constrained")
    ranks, sigma, detectivity = figure.subplots(1, 3, sharey=True)
    ranks.barh(range(len(names)), comparison.ranks.mean[order])
    ranks.set_xlabel("mean rank of pairwise variance")
    _dots(sigma, comparison.sigma[order], "sigma, ms (95% interval)")
    values = np.median(posterior.detectivity, axis=(0, 1))[order]
    reach = max(float(np.abs(values).max()), 0.1)
    image = detectivity.imshow(values, cmap="RdBu_r", vmin=-reach, vmax=reach, aspect="auto")
    detectivity.set_xticks(range(len(posterior.classes)), posterior.classes, rotation=45, ha="right")
    figure.colorbar(image, label="detectivity")
    ranks.set_yticks(range(len(names)), names, parse_math=False)
    save(figure, folder / "aligners.png")

    k = mcmc.interval(posterior.k_pair)
    order = np.argsort(k[:, 0])
    figure = Figure((7, 1.5 + 0.2 * len(k)), layout="constrained")
    axes = figure.subplots()
    _dots(axes, k[order], "K of the class pair (95% interval)")
    axes.set_yticks(range(len(k)), [", ".join(transitions.class_pairs[index]) for index in order])
    save(figure, folder / "class_pairs.png")

    figure = Figure((8, 3), layout="constrained")
    axes = figure.subplots()
    axes.plot(posterior.sigma_global.T, linewidth=0.5)
    axes.set(xlabel="draw", ylabel="global sigma, ms", title="The chains should overlap, with no trend")
    save(figure, folder / "chains.png")


def _dots(axes: Axes, intervals: Floats, label: str) -> None:
    axes.errorbar(intervals[:, 0], range(len(intervals)), xerr=error_bars(intervals), fmt="o", markersize=3)
    axes.set_xlabel(label)
    axes.set_xlim(left=0)
    axes.grid(alpha=0.3)
