import numpy as np
import pytest
from scipy.spatial.distance import cdist

from lithofluid.methods.geostatistical import (
    classify,
    confusion_matrix,
    hausdorff_distances,
    impedance_in_time,
    multidimensional_scaling,
)
from lithofluid.priors.well import Well


def test_a_value_on_a_threshold_belongs_below_it():
    assert classify([1, 2, 2.5, 3, 4], [2, 3]).tolist() == [0, 0, 1, 1, 2]


def test_rows_of_the_confusion_matrix_are_the_truth():
    matrix = confusion_matrix([0, 0, 0, 1], [0, 1, 1, 1], ["sand", "mud"])
    assert matrix.sel(true="sand", predicted="mud") == 0.5
    assert matrix.values.tolist() == [[0.25, 0.5], [0, 0.25]]


@pytest.mark.parametrize("shape", [(9, 8), (5, 4, 6)])
def test_hausdorff_distances_match_their_definition(shape):
    models, expected = np.random.default_rng(0).random((3, *shape)), []
    for threshold in (0.1, 0.4):
        between = cdist(*(np.argwhere(model <= threshold) for model in models[:2]))
        expected.append(max(between.min(axis=0).mean(), between.min(axis=1).mean()))
    found = hausdorff_distances(models, [0.1, 0.4]).values
    assert found[0, 1] == found[1, 0] == pytest.approx(np.mean(expected))
    assert not found.diagonal().any()


def test_scaling_recovers_points_in_a_plane():
    points = np.random.default_rng(0).normal(size=(8, 2))
    found = multidimensional_scaling(cdist(points, points))
    np.testing.assert_allclose(cdist(found.position, found.position), cdist(points, points))
    assert found.explained.sum() == pytest.approx(1)


def test_a_log_is_averaged_in_two_way_time_and_gaps_stay_gaps():
    depth = np.arange(0, 60.001, 0.01)
    vp = np.where(depth < 20, 2000.0, 4000.0)  # 20 ms, then 20 ms
    density = np.where((depth > 4) & (depth < 8), np.nan, 2.0)
    found = impedance_in_time(Well("w", depth, vp=vp, density=density), 4)
    np.testing.assert_allclose(found, [4000, np.nan, *[4000] * 3, *[8000] * 5], rtol=2e-3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: classify([1], [3, 2]), "increasing"),
        (lambda: confusion_matrix([0, 2], [0, 1], "ab"), "truth.*got 2"),
        (lambda: hausdorff_distances(np.ones((2, 3, 3)), 0.5), "model 0 has no cell"),
        (lambda: multidimensional_scaling([[0, 1], [2, 0]]), "symmetric"),
        (lambda: impedance_in_time(Well("w", [1, 2], vp=[3e3, 3e3]), 4), "'w' needs vp and dens"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
