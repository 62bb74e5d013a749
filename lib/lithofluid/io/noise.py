"""Seismic noise: its level and its spectrum, from the data alone."""

import numpy as np

from lithofluid._checks import Array
from lithofluid.inference.seismic_data import Seismic
from lithofluid.physics.wavelets import SampledWavelet


def observed_amplitudes(seismic: Seismic) -> Array:
    if seismic.observed is None or not np.nan_to_num(seismic.observed).any():
        raise ValueError("the seismic data must hold observed amplitudes, got none but 0 or NaN")
    return seismic.observed


def ava_noise(seismic: Seismic) -> float:
    """The standard deviation of what a + b sin²θ + c sin²θ tan²θ cannot explain at each time.

    It needs no prior, but four angles or more, with one wavelet and independent noise. Noise
    that varies smoothly with angle, as multiples do, goes unseen.
    """
    observed, theta = observed_amplitudes(seismic), np.radians(seismic.angles)
    terms = np.column_stack([theta**0, np.sin(theta) ** 2, (np.sin(theta) * np.tan(theta)) ** 2])
    squares, freedom = 0.0, 0
    for time in np.unique(seismic.times_ms):
        rows = (seismic.times_ms == time) & ~np.isnan(observed)
        if rows.sum() > 3:
            weights, _, rank, _ = np.linalg.lstsq(terms[rows], observed[rows], rcond=None)
            squares += np.sum((observed[rows] - terms[rows] @ weights) ** 2)
            freedom += int(rows.sum() - rank)
    if not freedom:
        raise ValueError(
            "noise from the AVA curve needs four angles or more at the same times, "
            f"got the angles {np.unique(seismic.angles).tolist()}"
        )
    return float(np.sqrt(squares / freedom))


def noise_pulse(times: Array, traces: Array) -> SampledWavelet:
    """A zero-phase pulse with the smoothed amplitude spectrum of ``traces`` (count, times)."""
    interval = float(np.median(np.diff(times)))
    slots = np.rint((times - times[0]) / interval).astype(int)
    even = np.zeros((len(traces), slots[-1] + 1))
    even[:, slots] = traces
    size, half = 4 * even.shape[1], min(even.shape[1] // 2, 64)
    lagged = np.fft.irfft(np.sum(np.abs(np.fft.rfft(even, size)) ** 2, axis=0), size)
    lags = np.minimum(np.arange(size), size - np.arange(size))
    window = np.cos(np.pi / 2 * np.minimum(lags / (half + 1), 1)) ** 2
    power = np.fft.rfft(lagged * window).real.clip(min=0)
    pulse = np.fft.irfft(np.sqrt(power), size)[np.arange(-half, half + 1)]
    return SampledWavelet(pulse, interval)
