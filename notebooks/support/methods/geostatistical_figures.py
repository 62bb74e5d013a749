"""Sections, convergence, model maps and intervals of the geostatistical inversion."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from lithofluid._checks import Array, require_choice
from lithofluid.methods.geostatistical import GridWell
from lithofluid.plots.style import DATA_COLORS, LABELS, WIDTH, label_panels
from support.methods.geostatistical import central_interval

IMPEDANCE = "Impedance (m/s·g/cm³)"


class _Kind(NamedTuple):
    label: str
    colors: Any
    limits: tuple[float, float] | None = None


_KINDS = {
    "impedance": _Kind(IMPEDANCE, "viridis"),
    "seismic": _Kind("Amplitude (relative)", "RdBu_r"),
    "std": _Kind("Std (m/s·g/cm³)", "magma"),
    "dip": _Kind("Dip (°)", "twilight_shifted", (-90, 90)),
    "sand": _Kind(
        "Probability of sand",
        mpl.colors.LinearSegmentedColormap.from_list("sand", ["#5a5a5a", "#f5dc5a"]),
        (0, 1),
    ),
    "similarity": _Kind("Similarity S", "cividis", (0, 1)),
}


def plot_sections(
    panels: Mapping[str, tuple[str, ArrayLike]],
    *,
    columns: int = 3,
    interval_ms: float = 2.0,
    first_time_ms: float = 0.0,
    height: float = 2.05,
    labels: tuple[str, str] = ("Trace", LABELS["time"]),
    wells: Sequence[GridWell] = (),
) -> Figure:
    """Draw ``{title: (kind, section)}`` in rows of ``height`` inches, with vertical wells on top.

    The kinds are impedance, seismic, std, dip, sand and similarity. Panels of one kind share the
    colour scale of the first, and one colour bar under the figure.
    """
    rows = -(-len(panels) // columns)
    figure = plt.figure(figsize=(WIDTH, rows * height + 0.9), layout="constrained")
    parts = figure.add_gridspec(2, height_ratios=[rows * height + 0.3, 0.6])
    upper, lower = figure.add_subfigure(parts[0]), figure.add_subfigure(parts[1])
    axes = upper.subplots(rows, columns, sharex=True, sharey=True, squeeze=False)
    images: dict[str, Any] = {}
    for panel, (title, (kind, section)) in zip(axes.flat, panels.items(), strict=False):
        require_choice("kind", kind, tuple(_KINDS))
        values = np.asarray(section, dtype=float)
        low, high = _KINDS[kind].limits or np.nanquantile(values, [0.002, 0.998])
        if kind == "seismic":
            low, high = -max(-low, high), max(-low, high)
        norm = images[kind].norm if kind in images else mpl.colors.Normalize(low, high)
        top, base = first_time_ms + interval_ms * np.array([-0.5, values.shape[1] - 0.5])
        extent = (-0.5, len(values) - 0.5, base, top)
        colors = plt.get_cmap(_KINDS[kind].colors)
        colors = colors.resampled(65) if colors.N > 65 else colors  # for a smaller file
        images[kind] = panel.imshow(values.T, colors, norm, aspect="auto", extent=extent)
        for well in wells:
            times = first_time_ms + interval_ms * np.flatnonzero(~np.isnan(well.values))
            panel.vlines(np.ravel(well.position)[0], times[0], times[-1], "black", linewidth=0.8)
        panel.set(title=title, xlabel=labels[0], ylabel=labels[1])
        panel.label_outer()
    for panel in axes.flat[len(panels) :]:
        panel.set_visible(False)
    label_panels(axes.flat[: len(panels)])
    margin = [0.15 if len(images) > 1 else 1]
    bars = lower.add_gridspec(1, len(images) + 2, width_ratios=margin + [1] * len(images) + margin)
    for index, (kind, image) in enumerate(images.items(), start=1):
        bar = lower.add_subplot(bars[index])
        lower.colorbar(image, bar, orientation="horizontal", label=_KINDS[kind].label)
        bar.locator_params(nbins=4)
    return figure


def draw_convergence(axes: Axes, results: Mapping[str, xr.Dataset]) -> None:
    """The highest global similarity of each iteration, above a band down to the lowest."""
    for name, result in results.items():
        iteration, values = result["iteration"], result["similarity"]
        (line,) = axes.plot(iteration, values.max("realization"), "o-", label=name, markersize=3)
        band = values.min("realization"), values.max("realization")
        axes.fill_between(iteration, *band, color=line.get_color(), alpha=0.15, linewidth=0)
    axes.set(xlabel="Iteration", ylabel="Global similarity S", ylim=(0, 1))
    axes.xaxis.set_major_locator(mpl.ticker.MaxNLocator(integer=True))


def draw_model_map(axes: Axes, scaled: xr.Dataset) -> None:
    """The first two axes of a multidimensional scaling, coloured by its ``label`` coordinate."""
    labels = scaled["label"].to_numpy()
    for name in dict.fromkeys(labels):
        style: dict[str, Any] = {"s": 9, "alpha": 0.8, "linewidths": 0}
        if name == "truth":
            style = {"s": 70, "marker": "*", "color": DATA_COLORS["truth"], "zorder": 3}
        axes.scatter(*scaled["position"].to_numpy()[labels == name, :2].T, label=name, **style)
    first, second = scaled["explained"].to_numpy()[:2]
    axes.set(xlabel=f"Axis 1, {first:.0%} (cells)", ylabel=f"Axis 2, {second:.0%} (cells)")
    axes.set_aspect("equal", adjustable="datalim")


def plot_convergence(settings: Mapping[str, Mapping[str, xr.Dataset]]) -> Figure:
    """A panel for each setting of ``{setting: {variant: result}}``."""
    figure, axes = plt.subplots(1, len(settings), figsize=(WIDTH, 2.8), sharey=True)
    for panel, (setting, results) in zip(axes, settings.items(), strict=True):
        draw_convergence(panel, results)
        panel.set_title(setting)
        panel.label_outer()
    axes[0].legend(loc="lower right")
    label_panels(axes)
    return figure


def plot_model_maps(maps: Mapping[str, xr.Dataset]) -> Figure:
    """A panel for each scaling, over one legend."""
    figure, axes = plt.subplots(1, len(maps), figsize=(WIDTH, 3.4))
    for panel, (name, scaled) in zip(axes, maps.items(), strict=True):
        draw_model_map(panel, scaled)
        panel.set_title(name.capitalize())
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    label_panels(axes)
    return figure


def plot_intervals(
    results: Mapping[str, xr.Dataset], truth: Array, logged: Array, interval_ms: float
) -> Figure:
    """Each result's 80 % interval down the middle trace, and its histogram beside the logs'."""
    figure, (*panels, histogram) = plt.subplots(1, len(results) + 1, figsize=(WIDTH, 3.6))
    trace, times = len(truth) // 2, interval_ms * np.arange(truth.shape[1])
    bins = np.linspace(0.85 * truth.min(), 1.1 * truth.max(), 30).tolist()

    def percent(values: Array) -> Array:
        return 100 * np.histogram(values, bins)[0] / values.size

    histogram.stairs(percent(logged), bins, fill=True, color="0.8", label="logs")
    for index, (panel, (name, result)) in enumerate(zip(panels, results.items(), strict=True)):
        low, high = central_interval(result)[:, trace]
        panel.fill_betweenx(times, low, high, color=f"C{index}", alpha=0.5, linewidth=0)
        panel.plot(truth[trace], times, color=DATA_COLORS["truth"], linewidth=0.8, label="truth")
        panel.set(title=name, xlabel=IMPEDANCE, ylabel=LABELS["time"])
        panel.set(xlim=(bins[0], bins[-1]), ylim=(times[-1], 0))
        shares = percent(result["realizations"].to_numpy())
        histogram.stairs(shares, bins, color=f"C{index}", linewidth=1.3, label=name)
    histogram.set(title="Histograms", xlabel=IMPEDANCE, ylabel="Share of cells (%)")
    handles = [*panels[0].lines, *histogram.patches]
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles))
    label_panels([*panels, histogram])
    return figure
