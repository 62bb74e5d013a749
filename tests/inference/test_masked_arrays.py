"""What a masked array hides is missing, as NaN is."""

from dataclasses import replace

import numpy as np
import pytest
from oracles import table_prior

import lithofluid as lf
from lithofluid.methods import geostatistical as gs
from lithofluid.physics import statistical_wavelet
from lithofluid.studies.thesis_survey import thesis_csem, thesis_seismic


def two_ways(values):
    """The second value left out: under a mask, where it is a null, and as NaN."""
    gaps = np.array(values, dtype=float)
    gaps.flat[1] = np.nan
    return np.ma.masked_equal(np.nan_to_num(gaps, nan=-999.25), -999.25), gaps


@pytest.mark.parametrize("survey", [thesis_seismic(3, noise=0.01), thesis_csem()])
def test_a_masked_datum_is_left_out(survey):
    prior = table_prior(3)
    column, model = prior.sample(seed=1)
    data = lf.simulate(survey, model, seed=1)
    masked, gaps = (
        lf.log_likelihood(prior, [replace(data, observed=own)], column, likelihood="linearized")
        for own in two_ways(data.observed)
    )
    assert masked == gaps


@pytest.mark.parametrize(
    "read",
    [
        lambda values: lf.Well("A", np.arange(60), vp=values).vp,
        lambda values: gs.GridWell("A", 0, values).values,
        lambda values: gs.Region("all", gs.Variogram((4, 2)), values).values,
        lambda values: gs.experimental_variogram(values, max_lag=3),
        lambda values: statistical_wavelet(values - 3000, 2, length_ms=20).amplitudes,
    ],
)
def test_a_masked_sample_of_a_log_or_a_trace_is_a_gap(read):
    masked, gaps = two_ways(np.random.default_rng(0).normal(3000, 100, 60))
    np.testing.assert_array_equal(read(masked), read(gaps))
