import gstools
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from lithofluid.methods import geostatistical as gs
from lithofluid.studies.geostatistical_models import THRESHOLD, channel_section, gaussian_field
from support.methods import geostatistical as study
from support.methods.geostatistical_channels import beside_thesis
from support.methods.geostatistical_intervals import coverage_table
from support.methods.geostatistical_volve import track, unit_logs


def test_the_spectral_field_has_its_variogram():
    variogram = gs.Variogram((20, 5), dip=27)
    found = gstools.vario_estimate_axis(gaussian_field((300, 300), variogram, 0), "x")[[1, 4, 15]]
    np.testing.assert_allclose(found, variogram([[1, 0], [4, 0], [15, 0]]), rtol=0.07)


def test_the_section_has_the_wells_and_the_share_of_sand_of_the_thesis():
    section = channel_section()
    assert np.mean(section.impedance <= THRESHOLD) == pytest.approx(0.21, abs=0.03)
    for well, extent in zip(section.wells, [(25, 50, 180), (185, 60, 170)], strict=True):
        cells, values = well.cells((200, 200))
        assert (cells[0] // 200, cells[0] % 200, cells[-1] % 200) == extent
        assert np.array_equal(values, section.impedance.flat[cells])


def test_a_calibrated_ensemble_scores_a_coverage_of_80():
    truth, *models = np.random.default_rng(0).normal(9000, 500, (33, 100, 100))
    result = xr.Dataset(
        {
            "realizations": (("realization", "x", "t"), models),
            "mean": (("x", "t"), truth + 30),
            "facies": (("x", "t"), gs.classify(truth, THRESHOLD)),
            "similarity": (("iteration", "draw"), [[0.9, 0.1], [0.5, 0.6]]),
        }
    )
    expected = {"S": 0.6, "accuracy": 100, "coverage": 80, "error": 30}
    assert study.score(result, truth) == pytest.approx(expected, rel=0.015)


def test_the_table_gives_the_range_over_seeds_and_the_gain_on_the_same_sections():
    runs = {"variant": ["plain", "plain", "RMS"], "seed": [0, 1, 0], "S": [0.7, 0.9, 0.75]}
    table = beside_thesis(pd.DataFrame(runs | {"accuracy": 80, "coverage": 60}))
    assert list(table["S"]) == ["0.80 (0.70–0.90)", "0.75"]
    assert list(table["seeds that reach it"]) == ["1 of 2", "0 of 1"]
    assert list(table["gain in S"]) == ["+0.00", "+0.05"]


def test_a_coverage_that_rounds_into_the_band_is_still_a_miss():
    (row,) = coverage_table(pd.DataFrame([[74.96, 80, 85.04]])).to_dict("records")
    assert (row["mean"], row["within 75–85"]) == ("80.0", "1 of 3")


def test_a_horizon_does_not_jump_to_a_bright_spot():
    horizon, section = np.array([5, 6, 7, 7, 6, 5, 4]), np.zeros((7, 20))
    section[np.arange(7), horizon], section[3, 15], section[:, 0] = 1, 3, 9
    assert np.array_equal(track(section, np.arange(20) > 1), horizon)


def test_the_volve_chalk_is_harder_than_the_rock_on_either_side(public_data):
    above, chalk, below = (np.nanmean(values) for values in unit_logs(4))
    assert chalk > 1.2 * max(above, below)
