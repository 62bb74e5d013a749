from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lithofluid import Ricker, SampledWavelet, Seismic, simulate
from lithofluid.inference import correlated_noise

TIMES = np.arange(4.0, 41.0, 4.0)
GATHER = Seismic(TIMES, [[10], [30]], layer_time_ms=4.0, wavelet=Ricker(30))


def ricker_autocorrelation(lag_ms, frequency):
    x = (np.pi * frequency * lag_ms / 1000) ** 2
    return (1 - 2 * x + x**2 / 3) * np.exp(-x / 2)


@pytest.mark.parametrize("sampled", [False, True])
def test_noise_filtered_by_a_ricker_has_its_autocorrelation(sampled):
    wavelet = SampledWavelet(Ricker(30)(np.arange(-60, 61, 2)), 2) if sampled else Ricker(30)
    covariance = correlated_noise(replace(GATHER, wavelet=wavelet), 2.0, white_share=0.1)
    trace = 0.9 * ricker_autocorrelation(TIMES[:, None] - TIMES, 30) + 0.1 * np.eye(10)
    np.testing.assert_allclose(covariance, 4 * np.kron(np.eye(2), trace), atol=1e-3)


def test_each_angle_is_filtered_by_its_own_wavelet():
    gather = replace(GATHER, wavelet={10: Ricker(40), 30: Ricker(20)})
    covariance = correlated_noise(gather, 1.0, white_share=1e-9)
    for row, frequency in (0, 40), (10, 20):
        expected = ricker_autocorrelation(TIMES - TIMES[0], frequency)
        np.testing.assert_allclose(covariance[row, row : row + 10], expected, atol=1e-3)


def test_exponential_correlations_in_time_and_angle_multiply():
    std = np.linspace(1, 2, 20)
    covariance = correlated_noise(GATHER, std, correlation_ms=8, correlation_degrees=10)
    np.testing.assert_allclose(np.diag(covariance), std**2)
    assert covariance[0, 11] == pytest.approx(0.95 * std[0] * std[11] * np.exp(-4 / 8 - 20 / 10))


def test_lengths_of_zero_give_white_noise():
    np.testing.assert_allclose(correlated_noise(GATHER, 3, correlation_ms=0), 9 * np.eye(20))


def test_simulated_noise_has_the_covariance():
    covariance = correlated_noise(GATHER, 1.0, correlation_degrees=20)
    noisy, uniform = replace(GATHER, noise=covariance), np.tile([8.0, 7.3, 0.8, 0.0], (11, 1))
    draws = [simulate(noisy, uniform, seed=seed).observed for seed in range(600)]
    np.testing.assert_allclose(np.cov(np.transpose(draws)), covariance, atol=0.2)


@settings(derandomize=True, deadline=None, max_examples=30)
@given(
    st.lists(st.floats(0, 200), min_size=1, max_size=12),
    st.none() | st.floats(0.1, 1e3),
    st.floats(0.1, 1e3),
)
def test_no_direction_has_less_than_the_white_share(times, milliseconds, degrees):
    gather = Seismic(
        times, [[10], [30]], layer_time_ms=4.0, wavelet={10: Ricker(40), 30: Ricker(15)}
    )
    covariance = correlated_noise(
        gather, 1.0, correlation_ms=milliseconds, correlation_degrees=degrees
    )
    assert np.linalg.eigvalsh(covariance)[0] > 0.05 - 1e-9


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"std": [1, 2]}, "one value or 20 values, got 2"),
        ({"std": -1}, "std must be positive, got -1"),
        ({"std": 1, "white_share": 0}, "white_share must be above 0"),
        ({"std": 1, "correlation_ms": -4}, "correlation_ms must be zero or positive, got -4"),
        ({"std": 1, "correlation_degrees": np.nan}, "correlation_degrees .* got nan"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        correlated_noise(GATHER, **options)
