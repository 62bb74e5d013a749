"""A wavelet estimated from the seismic data alone."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from lithofluid._checks import Array, floats_with_gaps, require_between, require_positive
from lithofluid.physics.wavelets import SampledWavelet


def statistical_wavelet(
    traces: ArrayLike, interval_ms: float, *, length_ms: float
) -> SampledWavelet:
    """The zero-phase wavelet, of peak 1, that has the amplitude spectrum of some traces.

    The estimate assumes white reflectivity. It tells neither the phase nor the polarity of the
    true wavelet.

    Parameters
    ----------
    traces : array of shape (..., samples)
        NaN is missing, and dead traces count for nothing.
    interval_ms : float
        The time between samples.
    length_ms : float
        The length of the wavelet, from end to end.

    Returns
    -------
    SampledWavelet
    """
    require_positive("interval_ms", interval_ms)
    samples = np.atleast_1d(floats_with_gaps(traces))
    count = samples.shape[-1]
    require_between("length_ms", length_ms, 2 * interval_ms, max(count - 1, 2) * interval_ms)
    live = np.ma.masked_invalid(samples.reshape(-1, count))
    centred = (live - live.mean(axis=1, keepdims=True)).filled(0.0)
    if not np.any((live.max(axis=1) > live.min(axis=1)).filled(False)):
        raise ValueError(f"traces must hold a signal, got {len(live)} that are all dead or missing")

    # The cut ends of a trace would leak into the high frequencies, which the square root lifts.
    centred *= _taper(np.linspace(-1, 1, count + 2)[1:-1], 0.2)
    size = 4 * count  # so that the autocorrelation does not wrap round
    power = sum(
        np.sum(np.abs(np.fft.rfft(centred[first : first + 256], size)) ** 2, axis=0)
        for first in range(0, len(centred), 256)
    )
    half = int(length_ms / interval_ms / 2 + 1e-9)
    lags = np.arange(-half, half + 1)
    amplitudes = np.fft.irfft(np.sqrt(power), size)[lags] * _taper(lags / (half + 1), 0.5)
    return SampledWavelet(amplitudes / amplitudes[half], interval_ms, -half * interval_ms)


def _taper(position: Array, edge: float) -> Array:
    """Tukey's window on -1 to 1: flat but for a fall to zero over ``edge`` at each end."""
    return np.sin(np.pi / 2 * np.minimum((1 - np.abs(position)) / edge, 1)) ** 2
