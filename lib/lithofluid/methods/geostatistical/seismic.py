"""Full-stack synthetic seismic, its attributes, and its similarity to the data."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from lithofluid._checks import (
    Array,
    floats_with_gaps,
    require_between,
    require_choice,
    require_count,
    require_positive,
)

Wavelet = Callable[[Array], Array]


def live_samples(seismic: ArrayLike) -> tuple[Array, Array]:
    """Amplitudes with zero in every gap, and where they are live.

    A sample that is not finite is missing. A trace that never varies is dead.
    """
    amplitudes = np.ma.masked_invalid(floats_with_gaps(seismic))
    if amplitudes.ndim not in (2, 3) or amplitudes.size == 0:
        raise ValueError(
            "seismic must be a section (traces, samples) or a cube (inlines, crosslines, "
            f"samples), got shape {amplitudes.shape}"
        )
    varies = (amplitudes.max(axis=-1) > amplitudes.min(axis=-1)).filled(False)
    live = ~np.ma.getmaskarray(amplitudes) & varies[..., None]
    if not live.any():
        raise ValueError(f"seismic must hold a signal, got {varies.size} dead or missing traces")
    return np.where(live, amplitudes.data, 0.0), live


def sample_wavelet(wavelet: Wavelet, interval_ms: float, samples: int) -> Array:
    """The wavelet at whole samples, with time zero in the middle and no negligible tails."""
    require_positive("interval_ms", interval_ms)
    if not callable(wavelet):
        raise ValueError(
            f"wavelet must be a Ricker or SampledWavelet, got a {type(wavelet).__name__}"
        )
    lags = np.arange(1 - samples, samples)
    amplitudes = np.asarray(wavelet(lags * float(interval_ms)), dtype=float)
    peak = np.abs(amplitudes).max()
    require_positive("the wavelet's peak amplitude", peak)
    half = np.abs(lags[np.abs(amplitudes) > 1e-9 * peak]).max()
    return amplitudes[np.abs(lags) <= half]


def convolve(impedance: Array, sampled_wavelet: Array) -> Array:
    """Normal-incidence reflection coefficients, convolved with a wavelet along the last axis."""
    reflectivity = np.zeros(impedance.shape)
    reflectivity[..., 1:] = np.diff(impedance) / (impedance[..., 1:] + impedance[..., :-1])
    return ndimage.convolve1d(reflectivity, sampled_wavelet, mode="constant")


def synthetic_seismic(impedance: ArrayLike, wavelet: Wavelet, interval_ms: float) -> Array:
    """Normal-incidence traces. The top of each cell reflects at that cell's sample.

    Parameters
    ----------
    impedance : array of shape (..., samples)
        Vp × density, in any one unit.
    wavelet : Ricker or SampledWavelet
    interval_ms : float
        The time between samples.

    Returns
    -------
    array of shape (..., samples)
    """
    impedance = np.atleast_1d(np.asarray(impedance, dtype=float))
    require_positive("impedance", impedance)
    return convolve(impedance, sample_wavelet(wavelet, interval_ms, impedance.shape[-1]))


def similarity(first: ArrayLike, second: ArrayLike, *, axis: int | None = None) -> Array:
    """S = 2 Σxy / (Σx² + Σy²) (Pereira, eq. 16): 1 only if waveform and amplitude both match.

    Parameters
    ----------
    first, second : arrays of one shape
        Samples that either one lacks (NaN) are left out.
    axis : int, optional
        The axis to sum over, such as -1 for an S of each trace. By default, all of them.

    Returns
    -------
    float or array
        From -1 to 1. It is 0 where both are silent.

    Examples
    --------
    >>> float(similarity([1, -1], [2, -2]))  # the right shape, but twice as strong
    0.8
    """
    x, y = np.asarray(first, dtype=float), np.asarray(second, dtype=float)
    return similarity_of_sums(2 * np.nansum(x * y, axis=axis), np.nansum(x * x + y * y, axis=axis))


def similarity_of_sums(product: Array, energy: Array) -> Array:
    """S from its numerator and denominator, and 0 where both are zero."""
    return product / np.where(energy > 0, energy, 1.0)


@dataclass(frozen=True)
class Attribute:
    """A term of the objective (Pereira, eq. 20). Call it on seismic data to see the attribute.

    Parameters
    ----------
    name : {"rms", "variance", "derivative"}
        The root mean square along a trace; the variance over neighbouring samples and traces,
        which sees lateral breaks; or the central difference in time.
    weight : float
        Its share of the objective. The amplitudes get the share that is left.
    window : int
        The odd number of samples, and of traces, over which the first two are taken.
    """

    name: str
    _: KW_ONLY
    weight: float = 0.2
    window: int = 9

    def __post_init__(self) -> None:
        require_choice("an attribute's name", self.name, ("rms", "variance", "derivative"))
        require_between("an attribute's weight", self.weight, 0, 1)
        require_count("window", self.window, 3)
        if self.window % 2 == 0:
            raise ValueError(f"window must be odd, so that it has a centre, got {self.window}")

    def __call__(self, seismic: ArrayLike) -> Array:
        amplitudes = np.asarray(seismic, dtype=float)
        missing = np.isnan(amplitudes)
        amplitudes = np.where(missing, 0.0, amplitudes)
        if self.name == "derivative":
            result = np.gradient(amplitudes, axis=-1)
        elif self.name == "rms":
            result = np.sqrt(ndimage.uniform_filter1d(amplitudes**2, self.window).clip(0))
        else:
            mean = ndimage.uniform_filter(amplitudes, self.window)
            result = (ndimage.uniform_filter(amplitudes**2, self.window) - mean**2).clip(0)
        return np.where(missing, np.nan, result)
