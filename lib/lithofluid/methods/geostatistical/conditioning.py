"""Realizations whose spread measures the uncertainty: prior draws, conditioned on the seismic.

Let m be ln impedance down one trace, g(m) its synthetic, and d the data. A draw from the prior,
with a draw e of the noise, becomes

    m + K (d - g(m) - e),    K = C Gᵀ (G C Gᵀ + σ² I)⁻¹,

where C is the prior's covariance and G is the derivative of g at weak contrasts. If the prior is
Gaussian and g is linear, that is a draw from the posterior given this trace.

Each realization is K d, which all share, plus m - K (g(m) + e). The truth is K d plus the same
expression in its own m and e. So if the truth could be a draw from the prior, it is as likely to
take any rank among the realizations, and their intervals hold it as often as they claim. That
needs no Gaussian prior, no linear g and no exact K: a poor K only widens the intervals.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from concurrent.futures import Executor

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import linalg, ndimage

from lithofluid._checks import Array, Seed, as_floats, require, require_count
from lithofluid.methods.geostatistical._ensemble import Ensemble, Trial, as_dataset
from lithofluid.methods.geostatistical._fast.kernel import GAUSSIAN_NUGGET
from lithofluid.methods.geostatistical._inputs import require_impedance_on_grid, wavelet_scale
from lithofluid.methods.geostatistical.comparison import as_thresholds
from lithofluid.methods.geostatistical.grids import with_time_axis
from lithofluid.methods.geostatistical.prior import SpatialPrior, require_prior
from lithofluid.methods.geostatistical.seismic import (
    Wavelet,
    convolve,
    live_samples,
    sample_wavelet,
    similarity,
)
from lithofluid.methods.geostatistical.simulation import simulate
from lithofluid.methods.geostatistical.variogram import Variogram

_MOST_SAMPLES = 2_000  # in a trace, whose time grows as the cube of their number
_MOST_BYTES = 4e9  # in all the realizations
# These two errors are as good as zero, but keep round-off from making a system singular.
_LEAST_NOISE = 1e-5  # as a share of the RMS amplitude
_WELL_VARIANCE = 1e-10  # of ln impedance
_MOST_MISFIT = 2  # in standard deviations
_MOST_FACTOR = 100  # on an impedance: more than any two rocks differ by
_ADVICE = "raise noise_std, or check the wavelet and the wells' ties"


def condition_on_seismic(
    prior: SpatialPrior,
    seismic: ArrayLike,
    *,
    wavelet: Wavelet,
    noise_std: float,
    interval_ms: float | None = None,
    realizations: int = 32,
    scale_wavelet: bool = False,
    thresholds: ArrayLike = (),
    seed: Seed = None,
    executor: Executor | None = None,
    at_once: int | None = None,
) -> xr.Dataset:
    """Draw impedance models that fit the seismic, and whose spread measures the uncertainty.

    Each draw of :func:`simulate` is corrected, trace by trace, by kriging its misfit. The draws
    stay independent, and keep what the seismic cannot see. They hold the wells, but not the
    histogram. Their intervals are only as right as the prior, above all its vertical variogram.

    Parameters
    ----------
    prior, seismic, wavelet, interval_ms, scale_wavelet, thresholds
        As for :func:`invert`. A trace may have up to 2,000 samples.
    noise_std : float
        The standard deviation of the noise, in the unit of ``seismic``. It is taken to be white.
    realizations : int
        How many to draw. All are held, at 8 bytes a cell and up to 4 GB.
    seed, executor, at_once
        As for :func:`simulate`.

    Returns
    -------
    xarray.Dataset
        The ``realizations`` and their ``similarity``. The other variables are those of
        :func:`invert`, without ``best_traces``, ``best_similarity`` and the axis of iterations.

    Examples
    --------
    >>> from lithofluid.methods.geostatistical import Region
    >>> from lithofluid.studies.geostatistical_models import channel_section
    >>> section = channel_section(40)
    >>> prior = SpatialPrior((40, 40), [Region("all", Variogram((20, 8)))], wells=section.wells)
    >>> result = condition_on_seismic(
    ...     prior, section.seismic, wavelet=section.wavelet, noise_std=0, interval_ms=2, seed=1
    ... )
    >>> bool(result["similarity"].min() > 0.99)
    True
    """
    require_prior(prior)
    require_count("realizations", realizations, 2)
    _require_small_enough(prior.shape, realizations)
    if as_floats("noise_std", noise_std).ndim:
        raise ValueError(f"noise_std must be one number, got shape {np.shape(noise_std)}")
    noise_std = float(noise_std)  # a share of ``seismic.std()`` may be a DataArray
    require("noise_std", noise_std, noise_std >= 0, "zero or positive")
    levels = as_thresholds(thresholds)
    grid, interval_ms = with_time_axis(seismic, interval_ms)
    amplitudes, live = live_samples(grid)
    require_impedance_on_grid(prior, grid)
    sampled = sample_wavelet(wavelet, interval_ms, prior.shape[-1])

    generator = np.random.default_rng(seed)
    draws = simulate(
        prior, realizations=realizations, seed=generator, executor=executor, at_once=at_once
    )
    models = np.fromiter(draws, np.dtype((float, prior.shape)), realizations)
    scale = wavelet_scale(amplitudes, live, sampled, models, wanted=scale_wavelet)
    sampled = scale * sampled
    misfit = _condition(models, prior, amplitudes, live, sampled, noise_std, generator)
    if misfit > _MOST_MISFIT:
        warnings.warn(
            f"the seismic departs from the prior's synthetics {misfit:.3g} times as far as the "
            f"prior and a noise_std of {noise_std:g} allow, so the intervals are too narrow; "
            f"{_ADVICE}",
            stacklevel=2,
        )

    ensemble = Ensemble(prior.shape, np.zeros(1, int), levels, keep=0)
    for model in models:
        fit = float(similarity(amplitudes, convolve(model, sampled) * live))
        ensemble.add(Trial(model, np.zeros(1), fit))
    synthetic = convolve(ensemble.best_fit, sampled)
    result = as_dataset(ensemble, grid, synthetic, live, prior.anisotropy)
    result["realizations"] = (("realization", *grid.dims), models)
    result["similarity"] = ("realization", ensemble.similarities)
    result["mean_similarity"] = similarity(amplitudes, convolve(ensemble.mean, sampled) * live)
    result.attrs.update(interval_ms=interval_ms, wavelet_scale=scale, noise_std=noise_std)
    return result.drop_vars(["best_traces", "best_similarity"])


def _require_small_enough(shape: tuple[int, ...], realizations: int) -> None:
    if shape[-1] > _MOST_SAMPLES:
        raise ValueError(
            f"a trace may have at most {_MOST_SAMPLES:,} samples, got {shape[-1]:,}; "
            "cut the seismic to the interval of interest"
        )
    needed = 8 * realizations * np.prod(shape, dtype=float)
    if needed > _MOST_BYTES:
        raise ValueError(
            f"{realizations} realizations of shape {shape} need {needed / 1e9:.3g} GB, and the "
            f"limit is {_MOST_BYTES / 1e9:g} GB; draw fewer at a time, each time with another "
            "seed, or take a part of the grid"
        )


def _condition(
    models: Array,
    prior: SpatialPrior,
    amplitudes: Array,
    live: Array,
    wavelet: Array,
    noise_std: float,
    generator: np.random.Generator,
) -> float:
    """Correct ``models`` in place. Returns their RMS misfit before, over what was expected."""
    identity = np.eye(prior.shape[-1])
    half_steps = np.diff(identity, axis=0, prepend=identity[:1]) / 2  # the reflectivity of m
    jacobian = ndimage.convolve1d(half_steps, wavelet, axis=0, mode="constant")
    noise_variance = noise_std**2 + _LEAST_NOISE**2 * np.mean(amplitudes[live] ** 2)
    logged = np.zeros(prior.shape, bool)
    logged.flat[prior.hard_data()[0]] = True

    by_trace, chi_square = np.moveaxis(models, 0, -2), 0.0
    for trace, covariance in _trace_covariances(prior):
        seen, fixed, draws = live[trace], logged[trace], by_trace[trace]
        if not seen.any():
            continue
        noise = noise_std * generator.standard_normal(draws.shape)
        residual = (amplitudes[trace] - convolve(draws, wavelet) - noise)[:, seen]
        # A well's samples are further data, which every draw already fits.
        residual = np.pad(residual, [(0, 0), (0, fixed.sum())])
        operator = np.vstack([jacobian[seen], identity[fixed]])
        errors = np.repeat([noise_variance, _WELL_VARIANCE], [seen.sum(), fixed.sum()])
        cross = operator @ covariance
        factor = linalg.cho_factor(cross @ operator.T + np.diag(errors))
        weights = linalg.cho_solve(factor, residual.T).T
        change = np.where(fixed, 0, weights @ cross)
        if np.abs(change).max() > np.log(_MOST_FACTOR):
            raise ValueError(
                f"to fit trace {list(trace)} within a noise_std of {noise_std:g}, impedance would "
                f"have to change more than {_MOST_FACTOR}-fold; {_ADVICE}"
            )
        draws *= np.exp(change)
        chi_square += np.sum(weights * residual)
    # The data and a draw each depart from the prior's mean, hence the 2.
    return float(np.sqrt(chi_square / (2 * len(models) * live.sum())))


def _trace_covariances(prior: SpatialPrior) -> Iterator[tuple[tuple[int, ...], Array]]:
    """The index of each trace, and the prior's covariance of ln impedance down it.

    Lags are counted in local vertical ranges, which keeps the covariance positive definite where
    the anisotropy changes. Regions are taken to be independent.
    """
    region_map = prior._region_of_cell.reshape(prior.shape)
    variograms = [region.variogram for region in prior.regions]
    local, choice = variograms, region_map
    if prior.anisotropy is not None:
        local, choice = list(prior.anisotropy.variograms), prior.anisotropy.choice
    ranges_per_sample = np.array([np.linalg.norm(each.transform[:, 2]) for each in local])
    variances = [np.log(sample).var() if sample.size else 0.0 for sample in prior.samples()]

    for trace in np.ndindex(prior.shape[:-1]):
        steps = ranges_per_sample[choice[trace]]
        position = np.cumsum(steps) - steps / 2
        covariance = np.zeros((len(steps), len(steps)))
        for region in np.unique(region_map[trace]):
            inside = np.flatnonzero(region_map[trace] == region)
            lags = np.subtract.outer(position[inside], position[inside])
            own = variograms[region]
            least = GAUSSIAN_NUGGET if own.model == "gaussian" else 0.0  # as in the draws
            unit = Variogram((1, 1), model=own.model, nugget=max(own.nugget, least))
            correlation = 1 - unit(lags[..., None] * [0, 1])
            covariance[np.ix_(inside, inside)] = variances[region] * correlation
        yield trace, covariance
