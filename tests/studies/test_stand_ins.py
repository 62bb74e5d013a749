from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from lithofluid.io import read_well
from lithofluid.studies.stand_ins import stand_in_wells, write_stand_ins
from lithofluid.studies.thesis_prior import NAMES, TABLE_1, thesis_prior, thesis_truth

pytestmark = pytest.mark.filterwarnings("error")


def test_committed_and_rewritten_files_hold_the_generated_wells(tmp_path):
    write_stand_ins(tmp_path)
    for folder in (Path(__file__).parents[2] / "data", tmp_path):
        for name, well in stand_in_wells().items():
            found = read_well(folder / f"{name}.las")
            assert_allclose(found.depth, well.depth, rtol=1e-12)
            assert_allclose(found.table(), well.table(), rtol=1e-12)


def test_the_test_well_has_six_oil_layers_and_the_averages_of_table_1():
    truth = thesis_truth(stand_in_wells()["WT"])
    assert truth.column.tolist() == [0] * 2 + [2] * 6 + [1] * 5
    layers = np.hstack([np.exp(truth.model), truth.petrophysics])
    for index, name in enumerate(NAMES):
        assert_allclose(layers[truth.column == index].mean(axis=0), TABLE_1[name], rtol=0.01)


@pytest.mark.parametrize(("name", "low", "high"), [("WP1", 0.024, 0.038), ("WP2", 0.034, 0.065)])
def test_calibration_errors_lie_in_the_ranges_of_the_thesis(name, low, high):
    prior = thesis_prior(stand_in_wells()[name])
    assert prior.chain.count_columns(prior.layers) == 317_811
    for facies in prior.facies:
        assert low <= facies.rock_error.mean() <= high
