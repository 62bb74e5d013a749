import sys

import gstools
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from lithofluid.methods.geostatistical import Variogram, experimental_variogram, fit_variogram
from lithofluid.studies.geostatistical_models import gaussian_field

RESCALE = {"spherical": 1, "exponential": 3, "gaussian": np.sqrt(3)}


@pytest.mark.parametrize("model", RESCALE)
def test_a_rotated_model_matches_gstools(model):
    ours = Variogram((20, 9, 4), model=model, nugget=0.2, azimuth=35, dip=20, roll=-10)
    theirs = getattr(gstools, model.capitalize())(
        dim=3,
        var=0.8,
        nugget=0.2,
        len_scale=[20, 9, 4],
        rescale=RESCALE[model],
        # Our angles turn about the moving axes, and theirs about the fixed ones.
        angles=Rotation.from_euler("ZYX", [35, -20, -10], degrees=True).as_euler("zyx"),
    )
    lags = np.random.default_rng(0).normal(0, 3, (50, 3))
    np.testing.assert_allclose(ours(lags), theirs.vario_spatial(lags.T), atol=1e-12)
    assert ours([0, 0, 0]) == 0


def test_a_positive_dip_deepens_along_the_section():
    variogram = Variogram((20, 2), dip=45)
    assert variogram([5, 5]) < 0.6
    assert variogram([5, -5]) == 1


def test_missing_values_form_no_pairs():
    log = np.array([1, 3, np.nan, np.nan, np.nan, 2, 6])
    found = experimental_variogram(log, max_lag=4)
    assert found.lag.values.tolist() == [1, 4]
    assert found.pairs.values.tolist() == [2, 1]
    np.testing.assert_allclose(found * np.nanvar(log), [5, 0.5])


@pytest.mark.parametrize("model", RESCALE)
def test_the_fit_recovers_the_ranges_of_a_field(model):
    field = gaussian_field((400, 300), Variogram((18, 6), model=model), 1)
    measured = [experimental_variogram(field, axis=axis, max_lag=20) for axis in (0, 1)]
    assert fit_variogram(*measured, model=model).ranges == pytest.approx((18, 18, 6), rel=0.1)


def test_without_gstools_the_message_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "gstools", None)
    with pytest.raises(ImportError, match=r"lithofluid\[geostatistics\]"):
        experimental_variogram([1, 2, 4])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Variogram((20, 0)), "ranges must be positive, got 0"),
        (lambda: Variogram(20), "lateral, vertical"),
        (lambda: Variogram((20, 5), model="cubic"), "cubic"),
        (lambda: Variogram((20, 5), nugget=30), "nugget.*30"),
        (lambda: experimental_variogram(np.ones(9)), "values that vary"),
        (lambda: experimental_variogram([[1, 2, 3]], axis=0), "no two values"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
