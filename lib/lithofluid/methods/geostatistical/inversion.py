"""Global stochastic inversion of full-stack seismic for impedance (Pereira, chapters 3 to 6)."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from lithofluid._checks import Array, Seed, require_between, require_count
from lithofluid.methods._inputs import as_tuple
from lithofluid.methods.geostatistical._ensemble import Ensemble, Trial, as_dataset
from lithofluid.methods.geostatistical._fast.parallel import draw_seeds, in_order
from lithofluid.methods.geostatistical._inputs import require_impedance_on_grid, wavelet_scale
from lithofluid.methods.geostatistical.anisotropy import match_templates
from lithofluid.methods.geostatistical.comparison import as_thresholds
from lithofluid.methods.geostatistical.grids import with_time_axis
from lithofluid.methods.geostatistical.prior import SpatialPrior, require_prior
from lithofluid.methods.geostatistical.seismic import (
    Attribute,
    Wavelet,
    convolve,
    live_samples,
    sample_wavelet,
    similarity,
    similarity_of_sums,
)
from lithofluid.methods.geostatistical.simulation import Simulator
from lithofluid.methods.geostatistical.variogram import Variogram


class _Data(NamedTuple):
    amplitudes: Array
    live: Array
    wavelet: Array
    attributes: tuple[Attribute, ...]
    observed_attributes: tuple[Array, ...]


@dataclass(frozen=True, eq=False)
class _ScoredSimulation:
    """Simulate one realization and score it, in windows of each trace that begin at ``tops``."""

    simulator: Simulator
    data: _Data
    tops: Array

    def __call__(self, seed: int) -> Trial:
        data, impedance = self.data, self.simulator(seed)
        synthetic = convolve(impedance, data.wavelet) * data.live
        product, energy = self._sums(data.amplitudes, synthetic)
        amplitude_weight = 1 - sum(attribute.weight for attribute in data.attributes)
        score = amplitude_weight * similarity_of_sums(product, energy)
        for attribute, observed in zip(data.attributes, data.observed_attributes, strict=True):
            sums = self._sums(observed, attribute(synthetic) * data.live)
            score += attribute.weight * similarity_of_sums(*sums)
        return Trial(impedance, score, product.sum() / energy.sum())

    def _sums(self, x: Array, y: Array) -> tuple[Array, Array]:
        return (
            2 * np.add.reduceat(x * y, self.tops, axis=-1),
            np.add.reduceat(x * x + y * y, self.tops, axis=-1),
        )


def invert(
    prior: SpatialPrior,
    seismic: ArrayLike,
    *,
    wavelet: Wavelet,
    interval_ms: float | None = None,
    iterations: int = 6,
    realizations: int = 32,
    attributes: Sequence[Attribute] = (),
    templates: Sequence[Variogram] = (),
    window: int | None = None,
    target_similarity: float = 1.0,
    scale_wavelet: bool = False,
    thresholds: ArrayLike = (),
    keep: bool = False,
    seed: Seed = None,
    executor: Executor | None = None,
    at_once: int | None = None,
) -> xr.Dataset:
    """Invert a full-stack section or cube for acoustic impedance.

    Each iteration simulates models and keeps, at each trace, the one whose synthetic is most like
    the data. The next is co-simulated from those traces, with their :func:`similarity` as the
    correlation. This optimises the fit: the spread of the models is not a posterior. For
    intervals that hold the truth, use :func:`condition_on_seismic`.

    Parameters
    ----------
    prior : SpatialPrior
        Of impedance, in m/s × g/cm³.
    seismic : array or xarray.DataArray of the prior's shape
        Time is the last axis, and NaN is missing. A DataArray passes on its coordinates.
    wavelet : Ricker or SampledWavelet
    interval_ms : float, optional
        The time between samples. It is needed unless ``seismic`` has the coordinate ``time_ms``.
    iterations, realizations : int
        The most iterations, and the number of models in each.
    attributes : sequence of Attribute
        Further terms of the objective.
    templates : sequence of Variogram
        If given, :func:`match_templates` updates the anisotropy from each iteration's mean.
    window : int, optional
        Choose the best model in pieces of this many samples, in place of whole traces.
    target_similarity : float
        Stop once a realization's similarity over the whole grid reaches this.
    scale_wavelet : bool
        Scale the wavelet until the prior's synthetics have the RMS amplitude of the data.
    thresholds : array
        Impedances that divide facies, as in :func:`classify`.
    keep : bool
        Also return the last iteration's realizations.
    seed, executor, at_once
        As for :func:`simulate`.

    Returns
    -------
    xarray.Dataset
        The last iteration's ``mean`` and ``variance``, its ``best_fit`` with its ``synthetic``, and
        the ``similarity`` of every realization. The manual lists the other variables.

    Examples
    --------
    >>> from lithofluid.methods.geostatistical import Region
    >>> from lithofluid.studies.geostatistical_models import channel_section
    >>> section = channel_section(40)
    >>> prior = SpatialPrior((40, 40), [Region("all", Variogram((20, 5)))], wells=section.wells)
    >>> result = invert(prior, section.seismic, wavelet=section.wavelet, interval_ms=2, seed=1)
    >>> best = result["similarity"].max("realization")
    >>> bool(best[-1] > best[0])
    True
    """
    require_prior(prior)
    attributes = as_tuple("attributes", attributes, Attribute)
    templates = as_tuple("templates", templates, Variogram)
    require_count("iterations", iterations)
    require_count("realizations", realizations, 2)
    require_between("target_similarity", target_similarity, 0, 1)
    require_between("the sum of the weights", round(sum(a.weight for a in attributes), 12), 0, 1)
    if window is not None:
        require_count("window", window, 2)
    levels = as_thresholds(thresholds)
    grid, interval_ms = with_time_axis(seismic, interval_ms)
    amplitudes, live = live_samples(grid)
    require_impedance_on_grid(prior, grid)

    generator, samples = np.random.default_rng(seed), prior.shape[-1]
    simulator, anisotropy = Simulator(prior), prior.anisotropy
    sampled = sample_wavelet(wavelet, interval_ms, samples)
    draws = map(simulator, draw_seeds(generator, 2))
    scale = wavelet_scale(amplitudes, live, sampled, draws, wanted=scale_wavelet)
    observed = tuple(attribute(amplitudes) * live for attribute in attributes)
    data = _Data(amplitudes, live, scale * sampled, attributes, observed)

    history, mean_history = [], []
    for iteration in range(1, iterations + 1):
        tops = _window_tops(samples, window, generator)
        ensemble = Ensemble(prior.shape, tops, levels, realizations if keep else 0)
        seeds = draw_seeds(generator, realizations)
        for trial in in_order(_ScoredSimulation(simulator, data, tops), seeds, executor, at_once):
            ensemble.add(trial)
        history.append(ensemble.similarities)
        mean_history.append(similarity(amplitudes, convolve(ensemble.mean, data.wavelet) * live))
        if iteration == iterations or max(ensemble.similarities) >= target_similarity:
            break
        simulator.set_secondary(
            simulator.standardise(ensemble.best_traces.ravel()),
            ensemble.best_similarity().clip(0) * live,
        )
        if templates:
            anisotropy = match_templates(ensemble.mean, templates)
            simulator.set_anisotropy(anisotropy)

    synthetic = convolve(ensemble.best_fit, data.wavelet)
    result = as_dataset(ensemble, grid, synthetic, live, anisotropy)
    result["similarity"] = (("iteration", "realization"), np.array(history))
    result["mean_similarity"] = ("iteration", np.array(mean_history))
    result.attrs.update(interval_ms=interval_ms, wavelet_scale=scale)
    return result.assign_coords(iteration=np.arange(1, len(history) + 1))


def _window_tops(samples: int, window: int | None, generator: np.random.Generator) -> Array:
    """Where the compared windows begin. They move at each iteration, so their seams do not last.

    None is shorter than half a window, as a few samples would match by chance.
    """
    if window is None or window >= samples:
        return np.zeros(1, int)
    first = (window + 1) // 2 + generator.integers(window)
    return np.r_[0, np.arange(first, samples - (window + 1) // 2 + 1, window)]
