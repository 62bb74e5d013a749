"""Maps and profiles of the cooperative workflow, each with the true outlines."""

from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FormatStrFormatter, MaxNLocator

from lithofluid._checks import Array
from lithofluid.physics import FieldSurvey
from lithofluid.plots import LABELS, WIDTH, facies_colors, label_panels
from support.methods import faulted_block as earth
from support.methods.cooperative import CHOICES, WEAK, Resistor
from support.methods.faulted_block import Block

_COLORS = {"oil": facies_colors(["oil"])[0], "carbonate": "#a0529c"}
_OUTLINES: dict[str, dict[str, Any]] = {
    "oil": {"color": "black", "linewidth": 0.9},
    "carbonate": {"color": "black", "linewidth": 0.9, "linestyle": (0, (3, 1.5))},
}
_FAULT: dict[str, Any] = {"color": "0.45", "linewidth": 0.5}
_BAR: dict[str, Any] = {"shrink": 0.85, "aspect": 14, "pad": 0.025}
_RESISTIVE = ListedColormap(plt.get_cmap("magma_r")(np.linspace(0, 0.8, 200)))  # outlines show


def block_figure(block: Block, survey: FieldSurvey, line: float) -> Figure:
    """The truth from above, and in section under the tow ``line``."""
    figure, (above, section) = plt.subplots(
        2, figsize=(WIDTH, 5.4), sharex=True, height_ratios=[1.75, 1]
    )
    for body in block.bodies:
        if body.kind in _COLORS:
            above.fill(
                *block.outline(body) / 1000, color=_COLORS[body.kind], linewidth=0, alpha=0.8
            )
    above.plot(*np.unique(survey.receivers, axis=0).T / 1000, "kv", markersize=2.5)
    y = np.array([-4000, 4000])
    above.plot(block.structure.faults(y) / 1000, y / 1000, color="black", linewidth=0.8)
    above.hlines(np.unique(survey.receivers[:, 1]) / 1000, -9, 9, color="0.5", linewidth=0.4)
    above.set(ylabel="y (km)", xlim=(-9, 9), ylim=(-4, 4), title="From above")

    sides = np.array([-9000, *block.structure.faults(line), 9000]) / 1000
    section.axhspan(0, earth.SEA / 1000, color="#dcebf5", linewidth=0)
    section.axhspan(earth.SEA / 1000, earth.FAST_BASE / 1000, color="#f1ede2", linewidth=0)
    base = earth.FAST_BASE / 1000
    section.stairs(
        block.structure.fast_tops / 1000, sides, baseline=base, fill=True, color="#c4bba5"
    )
    section.vlines(sides[1:-1], 1.6, base, color="black", linewidth=0.8)
    middle = earth.TOP + earth.THICKNESS / 2
    for body, ends in _crossed(block, line):
        depths = (middle + np.array([-0.5, 0.5]) * body.thickness) / 1000
        section.fill_between(ends, *depths, color=_COLORS[body.kind], linewidth=0)
    for depth, text in (0.55, "Sea"), (1.35, "Host rock"), (3.82, "Fast rock"):
        section.text(8.85, depth, text, size=7.5, color="0.25", ha="right", va="center")
    section.set(
        xlabel="x (km)", ylabel="Depth (km)", ylim=(base, 0), title=f"At y = {line / 1000:g} km"
    )
    label_panels([above, section])
    handles: list[Any] = [Patch(color=color) for color in _COLORS.values()]
    handles += [
        Line2D([], [], color="black", linewidth=0.8),
        Line2D([], [], color="black", marker="v", linestyle="", markersize=3),
    ]
    figure.legend(
        handles,
        ["Oil sand", "Carbonate", "Fault", "CSEM receiver"],
        loc="outside lower center",
        ncols=4,
    )
    return figure


def normalized_figure(
    block: Block, survey: FieldSurvey, ratios: Mapping[str, Array], offsets: Sequence[float]
) -> Figure:
    """Amplitude over the background's at the highest frequency, drawn at the midpoints."""
    figure, axes = _map_panels(len(offsets), len(ratios), 3.9)
    x, y = (survey.sources + survey.receivers).T / 2000
    for row, offset in zip(axes, offsets, strict=True):
        chosen = (survey.offsets == offset) & (survey.frequencies == survey.frequencies.max())
        highest = max(ratio[chosen].max() for ratio in ratios.values())
        levels = MaxNLocator(16, steps=[1, 5, 10]).tick_values(1, highest)
        scale: dict[str, Any] = {"levels": levels, "extend": "min"}
        for panel, (name, ratio) in zip(row, ratios.items(), strict=True):
            table = pd.Series(ratio[chosen], [y[chosen], x[chosen]]).unstack()
            image = panel.contourf(table.columns, table.index, table, cmap=_RESISTIVE, **scale)
            panel.set_title(f"{name} at an offset of {offset / 1000:g} km")
        figure.colorbar(image, ax=row, label="Amplitude (ratio)", ticks=levels[::4], **_BAR)
    return _with_truth(figure, axes, block)


def gravity_figure(block: Block, anomalies: Mapping[str, Array]) -> Figure:
    """Four anomalies at the stations. The last is drawn about zero."""
    figure, axes = _map_panels(2, 2, 4.4)
    x, y = earth.GRAVITY_X / 1000, earth.GRAVITY_Y / 1000
    for panel, (title, anomaly) in zip(axes.flat, anomalies.items(), strict=True):
        levels = MaxNLocator(24, steps=[1, 2, 2.5, 5, 10]).tick_values(anomaly.min(), anomaly.max())
        scale: dict[str, Any] = {"cmap": "viridis", "levels": levels}
        ticks = [level for level in levels if level.is_integer()]
        if panel is axes[-1, -1]:
            scale = {"cmap": "RdBu_r", "levels": np.linspace(-0.3, 0.3, 16), "extend": "both"}
            ticks = [-0.2, 0, 0.2]
        image = panel.contourf(x, y, anomaly.reshape(len(x), -1).T, **scale)
        figure.colorbar(image, label="Gravity (mGal)", ticks=ticks, **_BAR)
        panel.set(title=title, xlim=x[[0, -1]], ylim=y[[0, -1]], xticks=[-10, -5, 0, 5, 10])
        panel.set_yticks([-5, 0, 5])
    return _with_truth(figure, axes, block)


def line_figure(
    block: Block,
    line: float,
    asymmetries: Mapping[str, tuple[Array, Array]],
    maps: Mapping[str, Array],
) -> Figure:
    """The asymmetry attribute and the inverted resistivity under one tow ``line``."""
    figure, axes = plt.subplots(2, figsize=(WIDTH, 4.4), sharex=True)
    for label, (receivers, values) in asymmetries.items():
        own = receivers[:, 1] == line
        axes[0].plot(receivers[own, 0] / 1000, values[own], "o-", markersize=3, label=label)
    noise = np.sqrt(2) * earth.CSEM_NOISE
    axes[0].axhspan(-noise, noise, color="0.5", alpha=0.2, linewidth=0, label="Noise, ± 1 std")
    axes[0].set(ylabel="Asymmetry (ratio)", title="Out-towing against in-towing")

    fine = np.linspace(-9000, 9000, 1801)
    truth = earth.true_resistivity(block, fine, np.full(fine.size, line))
    axes[1].plot(fine / 1000, truth, "k", linewidth=0.8, label="Truth")
    x, y = earth.cells()
    beside = abs(y[0] - line) < earth.CELL
    for (label, values), color in zip(maps.items(), ["#56b4e9", "#e69f00", "#5d2a82"], strict=True):
        axes[1].plot(x[:, 0] / 1000, values[:, beside].mean(axis=1), color=color, label=label)
    axes[1].set(xlabel="x (km)", ylabel=LABELS["resistivity"], yscale="log", xlim=(-9, 9))
    axes[1].set_title("The interval's mean resistivity")
    axes[1].set_yticks([1, 3, 10, 30, 100])
    axes[1].yaxis.set_major_formatter(FormatStrFormatter("%g"))
    for panel in axes:
        panel.legend(loc="center left", bbox_to_anchor=(1, 0.5))
        for body, ends in _crossed(block, line):
            panel.axvspan(*ends, color=_COLORS[body.kind], alpha=0.14, linewidth=0)
    for body, ends in _crossed(block, line):
        place = axes[1].get_xaxis_transform()
        axes[1].text(
            ends.mean(), 0.03, body.kind.capitalize(), transform=place, ha="center", size=8
        )
    label_panels(axes)
    return figure


def probability_figure(
    block: Block,
    resistivity: Array,
    resistors: Sequence[Resistor],
    chances: Mapping[str, Sequence[float]],
) -> Figure:
    """The true and the inverted resistivity, and each resistor's probability of oil."""
    figure, axes = _map_panels(2, 2, 3.9)
    x, y = earth.cells()
    fine = earth.cells(50)
    truth = earth.true_resistivity(block, *fine)
    scale = LogNorm(earth.HOST_RESISTIVITY, 100)
    shown = {"True resistivity": (fine, truth), "Inverted from Ex and Hy": ((x, y), resistivity)}
    for panel, (title, (places, values)) in zip(axes[0], shown.items(), strict=True):
        image = panel.pcolormesh(
            *np.divide(places, 1000), values, cmap=_RESISTIVE, norm=scale, rasterized=True
        )
        panel.set_title(title)
    figure.colorbar(
        image, ax=axes[0], label=LABELS["resistivity"], ticks=[3, 10, 30, 100], format="%g", **_BAR
    )
    for panel, (title, own) in zip(axes[1], chances.items(), strict=True):
        values = np.full(x.shape, np.nan)
        for resistor, chance in zip(resistors, own, strict=True):
            values[resistor.inside] = chance
            centre = x[resistor.inside].mean() / 1000, y[resistor.inside].mean() / 1000
            color = "white" if abs(chance - 0.5) > 0.3 else "black"
            panel.text(*centre, f"{chance:.2f}", ha="center", va="center", size=8, color=color)
        image = panel.pcolormesh(x / 1000, y / 1000, values, cmap="PRGn", norm=Normalize(0, 1))
        panel.set(title=title, facecolor="#e4e0d5")
    figure.colorbar(image, ax=axes[1], label="Probability of oil", ticks=[0, 0.5, 1], **_BAR)
    return _with_truth(figure, axes, block)


def trials_figure(trials: pd.DataFrame) -> Figure:
    """Every body's probability of oil, against its true contrast in density."""
    figure, axes = plt.subplots(1, 2, figsize=(WIDTH, 3), sharex=True, sharey=True)
    for panel, choice in zip(axes, CHOICES, strict=True):
        for (kind, color), marker in zip(_COLORS.items(), "oD", strict=True):
            own = trials[trials.kind == kind]
            style: dict[str, Any] = {
                "color": color,
                "markersize": 3.5,
                "alpha": 0.75,
                "markeredgewidth": 0,
            }
            panel.plot(own.contrast, own[choice], marker, label=kind.capitalize(), **style)
        panel.axhline(0.5, color="0.4", linewidth=0.6)
        panel.axvline(WEAK, color="0.7", linewidth=0.6, linestyle=":")
        panel.set(title=choice, xlabel="True density contrast (g/cm³)", ylim=(-0.03, 1.03))
    axes[0].set_ylabel("Probability of oil")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    label_panels(axes)
    return figure


def _map_panels(rows: int, columns: int, height: float) -> tuple[Figure, Array]:
    figure, axes = plt.subplots(
        rows, columns, figsize=(WIDTH, height), sharex=True, sharey=True, squeeze=False
    )
    for panel in axes.flat:
        panel.set(aspect="equal", xlabel="x (km)", ylabel="y (km)", xlim=(-9, 9), ylim=(-4, 4))
        panel.set_xticks([-8, -4, 0, 4, 8])
        panel.spines[:].set_visible(True)
        panel.label_outer()
    return figure, axes


def _with_truth(figure: Figure, axes: Array, block: Block) -> Figure:
    for panel in axes.flat:
        y = np.array(panel.get_ylim())
        panel.plot(block.structure.faults(1000 * y) / 1000, y, **_FAULT)
        for body in block.bodies:
            if body.kind in _OUTLINES:
                panel.plot(*block.outline(body) / 1000, **_OUTLINES[body.kind])
    label_panels(axes)
    handles = [Line2D([], [], **style) for style in (*_OUTLINES.values(), _FAULT)]
    figure.legend(
        handles, ["True oil", "True carbonate", "Fault"], loc="outside lower center", ncols=3
    )
    return figure


def _crossed(block: Block, line: float) -> list[tuple[earth.Body, Array]]:
    """The resistors under a line, each with the x of its two edges in km."""
    x = np.linspace(-9000, 9000, 1801)
    spans = [(body, x[block.inside(body, x, np.full(x.size, line))]) for body in block.bodies]
    return [(body, own[[0, -1]] / 1000) for body, own in spans if own.size and body.kind != "dry"]
