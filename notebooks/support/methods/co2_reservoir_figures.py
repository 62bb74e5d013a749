"""Figures of the CO2 reservoir and its inversions."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lithofluid._checks import Array
from lithofluid.inference import Posterior
from lithofluid.plots.posterior import draw_profile
from lithofluid.plots.style import (
    DATA_COLORS,
    WIDTH,
    draw_facies,
    draw_facies_probability,
    facies_colors,
    facies_legend,
    label_panels,
)
from support.methods.co2_reservoir import NAMES, QUANTITIES, THICKNESS, TOP, Site, draws

_DEPTHS: dict[str, Any] = {"thickness": THICKNESS, "top": TOP}
_LABELS = {name: label.replace(" (", "\n(") for name, label in QUANTITIES.items()} | {
    "water_saturation": "Water\nsaturation",
    "co2": "CO₂ volume\n(fraction)",
}


def plot_crossplots(well: Site) -> Figure:
    """The logs that the statistical rock physics is fitted to."""
    figure, axes = plt.subplots(1, 3, figsize=(WIDTH, 2.7))
    for label, color in enumerate(facies_colors(NAMES)):
        vp, vs, density, resistivity, porosity, saturation = np.vstack(
            list(well.logs[well.labels == label])
        ).T
        pairs = (vp * density / 1000, vp / vs), (porosity, density), (saturation, resistivity)
        for panel, pair in zip(axes, pairs, strict=True):
            panel.scatter(*pair, s=9, color=color, edgecolors="0.3", linewidths=0.2)
    names = ("impedance", "vp_vs"), ("porosity", "density"), ("water_saturation", "resistivity")
    titles = "What seismic data see", "Porous rock is lighter", "Less water, more resistive"
    for panel, (x, y), title in zip(axes, names, titles, strict=True):
        panel.set(xlabel=QUANTITIES[x], ylabel=QUANTITIES[y], title=title)
    axes[2].set_yscale("log")
    label_panels(axes)
    facies_legend(figure, NAMES)
    return figure


def plot_profiles(cases: Mapping[str, tuple[Posterior, Site]], names: Sequence[str]) -> Figure:
    """A row for each case and a column for each quantity: median, 95 % interval and truth."""
    size = WIDTH, 0.8 + 2.2 * len(cases)
    figure, axes = plt.subplots(
        len(cases), len(names), figsize=size, sharex="col", sharey=True, squeeze=False
    )
    for row, (title, (posterior, place)) in zip(axes, cases.items(), strict=True):
        values = draws(posterior)
        for panel, name in zip(row, names, strict=True):
            if name in values:
                _draw(panel, values[name], place.truth[name])
            else:
                panel.text(0.5, 0.5, "not\nestimated", ha="center", transform=panel.transAxes)
        remark = "" if posterior.diagnostics["converged"] else " (rough: the chains disagree)"
        # The heading spans the row, so only a blank title may claim room in the layout.
        row[0].set_title(" ")
        row[0].text(0, 1.03, title + remark, size=9, transform=row[0].transAxes, in_layout=False)
        row[0].set_ylabel("Depth (m)")
    for panel, name in zip(axes[-1], names, strict=True):
        panel.set(xlabel=_LABELS[name], xscale="log" if name == "resistivity" else "linear")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def plot_lithotypes(cases: Mapping[str, tuple[Posterior, Site]]) -> Figure:
    """For each case, the true column and the probability of each lithotype."""
    widths = [1, 4] * len(cases)
    figure, axes = plt.subplots(
        1, len(widths), figsize=(WIDTH, 3.6), sharey=True, width_ratios=widths
    )
    for (true, panel), title in zip(axes.reshape(-1, 2), cases, strict=True):
        posterior, place = cases[title]
        probability = posterior.facies_probability
        if len(posterior.names) == 2:
            probability = np.insert(probability, 1, 0, axis=1)
        draw_facies(true, place.column, NAMES, **_DEPTHS)
        true.set_xticks([0], ["True"], rotation=90)
        draw_facies_probability(panel, probability, NAMES, **_DEPTHS)
        panel.set_title(textwrap.fill(title, 16))
    facies_legend(figure, NAMES)
    return figure


def _draw(axes: Axes, values: Array, truth: Array) -> None:
    low, median, high = np.quantile(values, [0.025, 0.5, 0.975], axis=0)
    depths, color = (TOP + THICKNESS * np.arange(len(low) + 1)).repeat(2)[1:-1], DATA_COLORS["csem"]
    band: dict[str, Any] = {"color": color, "alpha": 0.3, "linewidth": 0}
    axes.fill_betweenx(depths, low.repeat(2), high.repeat(2), label="95 % interval", **band)
    draw_profile(axes, median, color=color, label="Posterior median", **_DEPTHS)
    draw_profile(axes, truth, label="Truth", linewidth=0.7, **_DEPTHS)
