import numpy as np
import pytest

from lithofluid.methods.geostatistical import (
    Variogram,
    anisotropy_from_seismic,
    elliptical_templates,
    match_templates,
)


def plane_wave(shape, slopes):
    *lateral, time = np.indices(shape)
    return np.sin((time - np.tensordot(slopes, lateral, 1)) / 3)


@pytest.mark.parametrize("dip", [-60, 0, 30])
def test_both_estimates_find_the_dip_of_plane_reflectors(dip):
    section = plane_wave((50, 60), [np.tan(np.radians(dip))])
    assert np.all(anisotropy_from_seismic(section, Variogram((20, 5))).volume("dip") == dip)
    assert np.median(match_templates(section, elliptical_templates()).volume("dip")) == dip


def test_in_a_cube_the_variogram_lies_in_the_plane_of_the_reflectors():
    cube, normal = plane_wave((20, 20, 30), [0.4, -0.7]), np.array([-0.4, 0.7, 1])
    found = anisotropy_from_seismic(cube, Variogram((20, 10, 1), azimuth=50), step=1)
    variogram = found.variograms[found.choice[10, 10, 15]]
    assert variogram.azimuth == 50
    np.testing.assert_allclose(variogram.transform[2], normal / np.linalg.norm(normal), atol=0.02)


def test_dead_traces_are_not_taken_for_vertical_reflectors():
    section = plane_wave((110, 40), [1.0])
    section[20], section[50:] = 0, np.nan
    dip = anisotropy_from_seismic(section, Variogram((20, 5), dip=10)).volume("dip")
    assert np.all(dip[:50] == 45)
    assert np.all(dip[70:] == 10)


@pytest.mark.parametrize("shape", [(14, 12), (7, 6, 8)])
def test_the_chosen_template_has_the_least_variance_by_direct_count(shape):
    values = np.random.default_rng(0).normal(9000, 500, shape)
    templates = elliptical_templates(major=(6.3, 9.1), vertical=(3.1,), dips=(-40, 0, 25))
    choice = match_templates(values, templates).choice
    cells = np.argwhere(np.ones(shape))
    for cell in cells:
        variances = [values.ravel()[t(2 * (cells - cell)) < 1].var(ddof=1) for t in templates]
        assert variances[choice[tuple(cell)]] == pytest.approx(min(variances))


def test_there_are_96_distinct_templates_by_default():
    assert len(set(elliptical_templates())) == 96
