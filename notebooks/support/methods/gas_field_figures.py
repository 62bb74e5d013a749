"""Rock-physics templates, AVA distributions, wells and sections of the generated gas field."""

from collections.abc import Mapping
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from lithofluid._checks import Array
from lithofluid.inference import Posterior, Seismic
from lithofluid.inference.properties import PETROPHYSICAL
from lithofluid.plots import style
from lithofluid.plots.posterior import draw_density, draw_profile
from lithofluid.plots.style import LABELS, WIDTH
from lithofluid.priors import Prior
from support.methods.gas_field import NAMES, THICKNESS, TOP, Profile

_DEPTH: dict[str, Any] = {"thickness": THICKNESS, "top": TOP}
_RANGES = (0, 0.4), (0, 1), (0, 1)
_SHORT = "Porosity", "Water saturation", "Shale volume"


def logs_figure(truth: Profile, predictions: Mapping[str, Array]) -> Figure:
    """Logged Vp, Vs and density beside predictions (layers, 3) of their logarithms."""
    figure, axes = plt.subplots(1, 4, figsize=(WIDTH, 3.6), sharey=True, width_ratios=[1, 4, 4, 4])
    style.draw_facies(axes[0], truth.column, NAMES, **_DEPTH)
    for i, (panel, name) in enumerate(zip(axes[1:], ("vp", "vs", "density"), strict=True)):
        panel.plot(np.exp(truth.model[:, i]), truth.depth, color="black", label="Logged")
        for label, values in predictions.items():
            panel.plot(np.exp(values[:, i]), truth.depth, label=label, linewidth=1)
        panel.set_xlabel(LABELS[name])
    style.facies_legend(figure, NAMES, loc="outside lower left")
    figure.legend(*axes[1].get_legend_handles_labels(), loc="outside lower right", ncols=3)
    return figure


def templates_figure(petrophysics: Array, elastic: Mapping[str, Array]) -> Figure:
    """S against P impedance, coloured by each fraction; a row for each set of log-properties."""
    size = WIDTH, 1 + 1.6 * len(elastic)
    figure, axes = plt.subplots(len(elastic), 3, figsize=size, sharex=True, sharey=True)
    for i, panels in enumerate(axes.T):
        for panel, (label, values) in zip(panels, elastic.items(), strict=True):
            impedances = np.exp(values[:, :2] + values[:, 2:3]).T
            dots = panel.scatter(*impedances, c=petrophysics[:, i], s=3, linewidths=0)
            panel.set_title(label, loc="left")
        figure.colorbar(dots, ax=panels, location="top", label=LABELS[PETROPHYSICAL[i]], aspect=14)
    figure.supxlabel("P impedance (m/s · g/cm³)")
    figure.supylabel("S impedance (m/s · g/cm³)")
    return figure


def ava_figure(angles: Array, curves: Array, terms: Array) -> Figure:
    """Coefficients (facies, draws, angles), and intercepts and gradients (facies, draws, 2)."""
    figure, axes = plt.subplots(1, 4, figsize=(WIDTH, 2.6), width_ratios=[1, 1, 1, 1.5])
    for i, color in enumerate(style.facies_colors(NAMES)):
        bands = np.quantile(curves[i], [0.025, 0.25, 0.5, 0.75, 0.975], axis=0)
        axes[i].fill_between(angles, bands[0], bands[4], color=color, alpha=0.35, linewidth=0)
        axes[i].fill_between(angles, bands[1], bands[3], color=color, linewidth=0)
        axes[i].plot(angles, bands[2], color="black")
        axes[i].set(title=f"Shale on {NAMES[i]}", xlabel="Angle (°)")
        axes[i].set_ylim(*np.quantile(curves, [0.001, 0.999]))
        axes[i].tick_params(labelleft=i == 0)
        axes[3].scatter(*terms[i].T, s=2, color=color, alpha=0.6, linewidths=0)
    axes[0].set_ylabel("Reflection coefficient")
    axes[3].set(xlabel="Intercept", ylabel="Gradient")
    style.label_panels(axes)
    return figure


def well_figure(seismic: Seismic, posterior: Posterior, truth: Profile) -> Figure:
    """The gather, the posterior of each fraction under its log, and the facies."""
    widths = [3, 3, 3, 3, 1, 1, 2.2]
    figure, axes = plt.subplots(1, 7, figsize=(WIDTH, 3.8), sharey=True, width_ratios=widths)
    style.draw_facies(axes[4], truth.column, NAMES, **_DEPTH)
    style.draw_facies(axes[5], posterior.facies_probability.argmax(axis=1), NAMES, **_DEPTH)
    style.draw_facies_probability(axes[6], posterior.facies_probability, NAMES, **_DEPTH)
    present = ~np.isnan(seismic.observed)
    angles, scale = np.unique(seismic.angles[present]), np.nanmax(abs(seismic.observed))
    for angle in angles:
        own = present & (seismic.angles == angle)
        depth = TOP + THICKNESS * seismic.times_ms[own] / seismic.layer_time_ms
        wiggle = angle + 0.8 * np.ptp(angles) / len(angles) * seismic.observed[own] / scale
        axes[0].plot(wiggle, depth, color="black", linewidth=0.7)
    axes[0].set(xlabel="Angle (°)", ylabel=LABELS["depth"], title="Gather")
    for panel, name, values in zip(axes[1:4], PETROPHYSICAL, truth.petrophysics.T, strict=True):
        mixture = posterior.properties[name]
        draw_density(panel, mixture, name, include=values, **_DEPTH)
        draw_profile(panel, values, label="Log", **_DEPTH)
        draw_profile(panel, mixture.mean, color="#0072b2", label="Posterior mean", **_DEPTH)
    axes[4].set_title("True")
    axes[5].set_title("Best")
    style.facies_legend(figure, NAMES, loc="outside lower right")
    figure.legend(*axes[1].get_legend_handles_labels(), loc="outside lower left", ncols=2)
    return figure


def prior_check_figure(prior: Prior, posterior: Posterior) -> Figure:
    """The chain's draws beside the prior's own facies proportions and mixture densities."""
    figure, axes = plt.subplots(1, 4, figsize=(WIDTH, 2.3))
    shares, drawn = prior.chain.initial, posterior.facies_probability.mean(axis=0)
    axes[0].bar(prior.names, drawn, color=style.facies_colors(prior.names))
    axes[0].plot(shares, "_", color="black", markersize=22)
    axes[0].set_ylabel(LABELS["probability"])
    kept = [_within_bounds(facies) for facies in prior.facies]
    for i, (panel, name) in enumerate(zip(axes[1:], PETROPHYSICAL, strict=True)):
        draws, (low, high) = posterior.properties[name].means.ravel(), _RANGES[i]
        edges = np.linspace(low, high, 41)
        panel.hist(draws, edges.tolist(), density=True, alpha=0.5, label="Chains")
        densities = [np.histogram(own[:, i], edges, density=True)[0] for own in kept]
        panel.plot((edges[1:] + edges[:-1]) / 2, shares @ densities, color="black", label="Prior")
        panel.set(xlabel=f"{_SHORT[i]}\n(fraction)", ylabel="Density" if i == 0 else "")
    figure.legend(*axes[1].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return figure


def _within_bounds(facies: Any) -> Array:
    """Draws of a facies' petrophysics, less those that break its rock model's bounds."""
    draws, (low, high) = facies.petrophysical.sample(100_000, seed=0), facies.rock.bounds.T
    return draws[np.all((draws > low) & (draws < high), axis=1)]


def section_figure(results: Mapping[str, tuple[Array, Array]]) -> Figure:
    """A column for each pair of facies (stations, layers) and fractions (stations, layers, 3)."""
    figure, axes = plt.subplots(4, len(results), figsize=(WIDTH, 6.2), sharex=True, sharey=True)
    for panels, (title, (columns, fractions)) in zip(axes.T, results.items(), strict=True):
        extent = 0.5, len(columns) + 0.5, TOP + THICKNESS * columns.shape[1], TOP
        frame = {"extent": extent, "aspect": "auto"}
        colors = ListedColormap(style.facies_colors(NAMES))
        panels[0].imshow(columns.T, cmap=colors, vmin=-0.5, vmax=2.5, **frame)
        panels[0].set_title(title)
        panels[-1].set_xlabel("Station")
        for i, (low, high) in enumerate(_RANGES):
            panels[1 + i].imshow(fractions[..., i].T, vmin=low, vmax=high, **frame)
    for row, label in zip(axes, ("", *_SHORT), strict=True):
        row[0].set_ylabel(LABELS["depth"])
        bar = figure.colorbar(row[-1].images[0], ax=row, aspect=10, pad=0.02)
        if label:
            bar.set_label(f"{label}\n(fraction)")
        else:
            bar.set_ticks([0, 1, 2], labels=NAMES)
    return figure
