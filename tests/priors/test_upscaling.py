from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from lithofluid.priors import CURVES, Cutoffs, Well, upscale_well

SHALE = [2600, 1100, 2.4, 2, 0.1, 1.0, 0.7]
OIL = [3400, 2000, 2.1, 50, 0.3, 0.2, 0.1]


def make_well(rows, depth=None):
    depth = 0.25 + 0.5 * np.arange(len(rows)) if depth is None else depth
    return Well("W", depth, **dict(zip(CURVES, np.transpose(rows), strict=True)))


def one_layer(well, **options):
    return upscale_well(well, top=0, layers=1, thickness=10, **options)


LAMINATED = make_well([SHALE, OIL, OIL, OIL] * 5)


@pytest.mark.filterwarnings("ignore:pkg_resources")
def test_backus_velocities_match_bruges():
    from bruges.rockphysics import backus

    well = make_well([SHALE, OIL, OIL, OIL] * 25)
    expected = [curve[50] for curve in backus(well.vp, well.vs, well.density, 10, 0.5)]
    assert_allclose(np.exp(one_layer(well).model[0, :3]), expected)


def test_backus_conserves_water_and_adds_resistances_in_series():
    layer = one_layer(LAMINATED)
    assert layer.column.tolist() == [2]
    assert np.exp(layer.model[0, 3]) == pytest.approx(38)
    assert_allclose(layer.petrophysics[0], [0.25, (0.1 + 3 * 0.06) / 1.0, 0.25])


def test_plain_averages_follow_anisotropy_scaling():
    layer = one_layer(LAMINATED, upscaling="mean", anisotropy={"shale": 2, "oil": 10})
    assert_allclose(np.exp(layer.model[0]), [3200, 1775, 2.175, (4 + 3 * 500) / 4])
    assert_allclose(layer.petrophysics[0], [0.25, 0.4, 0.25])


def test_samples_count_by_the_thickness_they_stand_for():
    depth = np.concatenate([np.arange(0.05, 3, 0.1), 3.05 + 0.5 * np.arange(15)])
    layer = one_layer(make_well([SHALE] * 30 + [OIL] * 15, depth), upscaling="mean")
    assert layer.column.tolist() == [2]
    assert np.exp(layer.model[0, 0]) == pytest.approx(0.3 * 2600 + 0.7 * 3400)


def test_a_short_gap_is_skipped_and_a_long_one_is_named():
    well = make_well([OIL] * 20)
    short, long = (replace(well, vs=np.where(well.depth < end, np.nan, 2000)) for end in (2, 4))
    assert_allclose(one_layer(short).model, one_layer(well).model)
    with pytest.raises(ValueError, match="few vs samples in layer 1, from 0 to 10 m"):
        one_layer(long)
    with pytest.raises(ValueError, match="layer 1"):
        one_layer(make_well([OIL] * 8, [0, 0.2, 0.4, 0.6, 9.4, 9.6, 9.8, 10]))


def test_cutoffs_label_each_sample_that_they_can():
    well = Well(
        "W",
        np.arange(6),
        shale_volume=[0.41, 0.4, 0.1, np.nan, 0.1, 0.9],
        water_saturation=[0.1, 0.5, 0.49, 0.2, np.nan, np.nan],
    )
    assert Cutoffs().label(well).tolist() == [0, 1, 2, -1, -1, 0]
