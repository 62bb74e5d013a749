import bruges
import numpy as np
import pytest
from scipy.signal import hilbert

from lithofluid.physics import Ricker, SampledWavelet


def test_ricker_matches_bruges():
    expected, seconds = bruges.filters.ricker(0.2, 0.001, 30)
    assert Ricker(30)(1000 * seconds) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    "wavelet", [Ricker(30), SampledWavelet(Ricker(30)(2.5 * np.arange(-32, 32)), 2.5)]
)
def test_quadrature_is_the_hilbert_transform(wavelet):
    times = np.arange(-2000.0, 2000)
    assert wavelet.quadrature(times) == pytest.approx(hilbert(wavelet(times)).imag, abs=1e-5)


@pytest.mark.parametrize("count", [63, 64, 65])
def test_the_centre_sample_is_at_time_zero_and_sampling_is_kept(count):
    times = 2.5 * (np.arange(count) - count // 2)
    wavelet = SampledWavelet(Ricker(30)(times), 2.5)
    assert wavelet(0) == pytest.approx(1)
    assert wavelet.times_ms.tolist() == times.tolist()
    between = np.linspace(-60, 60, 77)
    assert wavelet(between) == pytest.approx(Ricker(30)(between), abs=1e-6)


def test_a_causal_wavelet_starts_where_it_is_told():
    assert SampledWavelet([1, -0.5], 4, first_time_ms=0)([-4, 0, 4]) == pytest.approx([0, 1, -0.5])


def test_impossible_wavelets_are_named():
    with pytest.raises(ValueError, match="frequency must be positive, got -30"):
        Ricker(-30)
    with pytest.raises(ValueError, match="not all zero"):
        SampledWavelet([0, 0, 0], 4)
    with pytest.raises(ValueError, match="interval must be positive, got 0"):
        SampledWavelet([1], 0)
