"""Seismic noise: its level from the data alone, and its covariance when it is not white."""

import numpy as np
from numpy.typing import ArrayLike

from lithofluid._checks import Array, as_floats, require_between, require_positive
from lithofluid.inference.seismic_data import Seismic
from lithofluid.io.pulses import sampled, wavelet_at
from lithofluid.physics.wavelets import SampledWavelet, Wavelet

MAX_SAMPLES = 5000  # in one station's window, whose covariance then takes 200 MB


def observed_amplitudes(seismic: Seismic) -> Array:
    if seismic.observed is None or not np.nan_to_num(seismic.observed).any():
        raise ValueError("the seismic data must hold observed amplitudes, got none but 0 or NaN")
    return seismic.observed


def require_small(seismic: Seismic) -> None:
    if seismic.times_ms.size > MAX_SAMPLES:
        raise ValueError(
            f"a station may hold {MAX_SAMPLES:,} seismic samples here, got "
            f"{seismic.times_ms.size:,}: shorten the window, or stack neighbouring angles"
        )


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


def coloured_noise(
    seismic: Seismic,
    std: ArrayLike,
    *,
    spectrum: Wavelet | None = None,
    between_angles: ArrayLike | None = None,
    white: float = 0.05,
) -> Array:
    """The covariance of noise that has the band of the wavelet, as processed data do.

    ``std`` is one value, or one for each sample. ``spectrum`` is a pulse whose amplitude spectrum
    the noise has instead. ``between_angles`` is a correlation matrix, in rising order of angle.
    The share ``white`` of the variance is independent, so that no frequency is trusted fully.
    """
    require_small(seismic)
    require_positive("std", std)
    require_between("white", white, 1e-6, 1)
    angles, index = np.unique(seismic.angles, return_inverse=True)
    between = np.eye(len(angles)) if between_angles is None else between_angles
    between = as_floats("between_angles", between)
    if between.shape != (len(angles),) * 2:
        raise ValueError(f"between_angles must be {len(angles)} square, got {between.shape}")
    if np.size(std) not in (1, index.size):
        raise ValueError(f"std must be one value or {index.size}, got {np.size(std)}")
    # White noise filtered by a pulse: its covariance is positive whatever the times are.
    pulses = [sampled(spectrum or wavelet_at(seismic, angle)) for angle in angles]
    step, times = min(pulse.interval_ms for pulse in pulses), seismic.times_ms
    earliest = times.min() - max(pulse.times_ms[-1] for pulse in pulses)
    sources = np.arange(earliest, times.max() - min(p.times_ms[0] for p in pulses) + step, step)
    filters = np.empty((times.size, sources.size))
    for number, pulse in enumerate(pulses):
        filters[index == number] = pulse(times[index == number, None] - sources)
    filters /= np.linalg.norm(filters, axis=1, keepdims=True)
    correlation = (1 - white) * (filters @ filters.T) * between[np.ix_(index, index)]
    scales = np.broadcast_to(np.ravel(std), times.shape)
    return (correlation + white * np.eye(times.size)) * np.outer(scales, scales)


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
