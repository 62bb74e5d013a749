import numpy as np
import pytest
from scipy.ndimage import convolve1d

from lithofluid.physics.statistical_wavelet import statistical_wavelet
from lithofluid.physics.wavelets import Ricker

TIMES = np.arange(-40, 41) * 2.5


def traces(wavelet):
    return convolve1d(np.random.default_rng(0).standard_normal((300, 500)), wavelet)


def test_white_reflectivity_gives_back_a_ricker():
    found = statistical_wavelet(1e4 * traces(Ricker(25)(TIMES)), 2.5, length_ms=160)
    assert found.interval_ms == 2.5
    assert found(0.0) == pytest.approx(1)
    np.testing.assert_allclose(found(TIMES), Ricker(25)(TIMES), atol=0.05)


def test_the_phase_of_the_true_wavelet_is_lost():
    found = statistical_wavelet(traces(Ricker(25).quadrature(TIMES)), 2.5, length_ms=160)
    np.testing.assert_allclose(found(TIMES), Ricker(25)(TIMES), atol=0.05)


def test_dead_and_missing_traces_change_nothing():
    clean = traces(Ricker(25)(TIMES))
    dirty = np.vstack([clean, np.full((3, 500), [[0.0], [7.0], [np.nan]])])
    first, second = (statistical_wavelet(t, 2.5, length_ms=100) for t in (clean, dirty))
    np.testing.assert_allclose(first.amplitudes, second.amplitudes, atol=1e-12)


@pytest.mark.parametrize(
    ("data", "length", "message"),
    [(np.zeros((2, 50)), 40, "all dead"), (np.eye(50), 400, "length_ms.*400")],
)
def test_traces_that_cannot_give_a_wavelet_are_refused(data, length, message):
    with pytest.raises(ValueError, match=message):
        statistical_wavelet(data, 4, length_ms=length)
