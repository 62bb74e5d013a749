"""Gravity against closed forms, and the asymmetry attribute against its symmetries."""

import sys
from dataclasses import replace

import numpy as np
import pytest
from oracles import dense_log_likelihood, drawn_case, finite_differences, table_prior
from scipy.constants import G

import lithofluid as lf
from lithofluid.methods import Gravity, asymmetry_attribute
from lithofluid.physics import FieldSurvey, Layer, ThinSheet

STATIONS = np.array([[0, 0, 0], [900, -400, 0], [-2500, 1200, 700], [300, 100, 3500]])
BODY = {"footprint": [-900, 1500, -700, 400], "top": 2000, "thickness": 5.4, "host_density": 2.3}
TO_MGAL = 1e5 * 1000 * G  # for densities in g/cm³


def with_densities(*densities):
    return np.log([[3000, 1500, density, 2] for density in densities])


def test_wide_layers_pull_as_bouguer_slabs():
    wide = {"footprint": [-1e8, 1e8, -1e8, 1e8], "thickness": [40, 100]}
    response = Gravity(STATIONS, **BODY | wide).response(with_densities(2.1, 2.7))
    slab = 2 * np.pi * TO_MGAL * (-0.2 * 40 + 0.4 * 100)
    np.testing.assert_allclose(response, [slab, slab, slab, -slab], rtol=1e-3)


def test_a_small_cube_pulls_as_the_sphere_of_its_mass():
    halves = [[200, 260, -350, -250], [260, 300, -350, -250]]
    cube = Gravity(STATIONS, **BODY | {"footprint": halves, "thickness": 50})
    apart = [250, -300, 2050] - STATIONS
    sphere = TO_MGAL * 0.3 * 100**3 * apart[:, 2] / np.linalg.norm(apart, axis=1) ** 3
    np.testing.assert_allclose(cube.response(with_densities(2.6, 2.6)), sphere, rtol=1e-4)


@pytest.mark.parametrize("properties", [4, 5])
def test_the_gravity_jacobian_matches_finite_differences(properties):
    gravity = Gravity(STATIONS, **BODY)
    for layers in 3, 1:
        model = np.random.default_rng(layers).uniform(0.6, 1, (layers, properties))
        expected = finite_differences(gravity.response, model)
        np.testing.assert_allclose(gravity.jacobian(model), expected, rtol=1e-6)


def test_gravity_is_inverted_beside_seismic_and_csem_data():
    prior = table_prior(3)
    column, model, others = drawn_case(prior, seed=2)
    regional = 1e-8 * np.eye(4) + 0.01
    gravity = lf.simulate(Gravity(STATIONS, noise=regional, **BODY), model, seed=1)
    gravity = replace(gravity, observed=np.where([1, 1, 0, 1], gravity.observed, np.nan))
    gained = [
        lf.log_likelihood(prior, data, column, likelihood="linearized")
        for data in (others, [*others, gravity])
    ]
    expected = [dense_log_likelihood(prior, data, column) for data in (others, [*others, gravity])]
    assert np.diff(gained) == pytest.approx(np.diff(expected), abs=0.02)

    before, after = (lf.invert(prior, data, seed=1) for data in (others, [*others, gravity]))
    assert after.fit["gravity"].p_value > 0.01
    widths = [np.ptp(own.properties["density"].quantile([0.1, 0.9]), 0) for own in (before, after)]
    assert (widths[1] < widths[0]).all()


def test_without_harmonica_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "harmonica", None)
    with pytest.raises(ImportError, match=r"lithofluid\[gravity\]"):
        Gravity(STATIONS, **BODY).response(with_densities(2.5))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"stations": STATIONS[:, :2]}, r"rows of \(x, y, depth\), got the shape \(4, 2\)"),
        ({"observed": [1, 2]}, "observed must hold 4 values"),
        ({"noise": -1}, "noise must be positive"),
        ({"footprint": []}, "footprint must have rows"),
        ({"footprint": [0, 0, 900, 900]}, r"rectangle 0 .* got \[0.0, 0.0, 900.0, 900.0\]"),
        ({"footprint": [[0, 9, 0, 9], [9, 20, 0, 9], [5, 7, 8, 12]]}, "0 and 2 .* overlap"),
        ({"footprint": [-0.9, 1.5, -0.7, 0.4]}, "only 2.4 m across, .* give it in metres"),
        ({"stations": np.add(STATIONS, [435e3, 6478e3, 0])}, "far from every station"),
        ({"top": -2000}, "top must be a depth, positive downwards, got -2000"),
        ({"top": [2000, 2100]}, "top must be one value"),
        ({"thickness": 0}, "thickness must be positive"),
        ({"thickness": [5, 5, 5]}, "one for each of the 2 layers"),
        ({"host_density": 2300}, "host_density must be in g/cm³, got 2300"),
    ],
)
def test_bad_gravity_data_are_refused(changes, message):
    with pytest.raises(ValueError, match=message):
        Gravity(**{"stations": STATIONS} | BODY | changes).response(with_densities(2.2, 2.4))


def tow(receivers, offsets, azimuth=0.0):
    places, apart = (own.ravel() for own in np.meshgrid(receivers, offsets))
    along = np.array([np.cos(np.radians(azimuth)), np.sin(np.radians(azimuth))])
    sources = np.outer(places + apart, along)
    return FieldSurvey(0.5, sources, azimuth, np.outer(places, along), source_height=50)


def test_the_asymmetry_peaks_near_the_edges_of_a_resistor_and_is_zero_without_it():
    survey = tow(np.arange(-6000, 6001, 500), [-3500, 3500])
    x = np.arange(-2750, 3000, 500)
    earth = {"above": [Layer(1000, 0.3), Layer(1000, 2.5)], "below": [Layer(None, 2.5)]}
    sheet = ThinSheet(survey, x, x, **earth, thickness=50, host_resistivity=2.5)
    options = {"frequency": 0.5, "offset": 3500, "azimuth": 0}
    assert abs(asymmetry_attribute(survey, sheet.background, **options)[1]).max() < 1e-12
    field = sheet.response(np.full((12, 12), 3000), np.zeros((12, 12)))
    receivers, values = asymmetry_attribute(survey, field, **options)
    assert receivers[[values.argmax(), values.argmin()], 0] == pytest.approx([-3000, 3000], abs=500)
    backwards = asymmetry_attribute(survey, field, **options | {"azimuth": 180})[1]
    np.testing.assert_allclose(backwards, -values)


def test_the_asymmetry_interpolates_an_oblique_tow_and_skips_other_measurements():
    survey = tow([0, 1000], [4300, -3700, 3000, -5000, 3000, 4000, 4000, 4000, 3900], azimuth=130)
    ahead = (survey.sources - survey.receivers)[:, 1] > 0
    amplitudes = np.exp(-survey.offsets / 900) * np.where(ahead, 3, 1)
    frequencies, turned = np.array(survey.frequencies), np.array(survey.receiver_azimuths)
    sources = np.array(survey.sources)
    frequencies[10:12], turned[12:14], sources[14:16] = 0.25, 40, [3000, 2500]
    amplitudes[10:16], amplitudes[16:], amplitudes[7] = 99, np.nan, np.nan
    survey = replace(survey, frequencies=frequencies, sources=sources, receiver_azimuths=turned)
    found = asymmetry_attribute(survey, amplitudes, frequency=0.5, offset=4000, azimuth=130)
    np.testing.assert_allclose(found[1], [np.nan, 1])


def test_a_wide_gap_on_one_side_gives_no_false_asymmetry():
    survey = tow([0, 1000], [-2500, 1500, 2500, 3500])
    amplitudes = survey.offsets**-3
    amplitudes[4] = np.nan  # the first receiver's, at 2500 m ahead
    found = asymmetry_attribute(survey, amplitudes, frequency=0.5, offset=2500, azimuth=0)
    np.testing.assert_allclose(found[1], [np.nan, 0])


@pytest.mark.parametrize("unit", [1, 1j])
def test_a_masked_amplitude_is_missing(unit):
    survey, amplitudes = tow([0], [-4000, 4000, 4000]), unit * np.ma.masked_equal([1, 3, 999], 999)
    found = asymmetry_attribute(survey, amplitudes, frequency=0.5, offset=4000, azimuth=0)
    np.testing.assert_allclose(found[1], [1])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"amplitudes": [1, 2, 3]}, r"shape \(2,\), got \(3,\)"),
        ({"amplitudes": [-31, -30]}, r"positive \(not logarithms\)"),
        ({"frequency": 1}, "no measurement at 1 Hz .* at 0.5 Hz"),
        ({"offset": [3000, 4000]}, "offset must be one value"),
        ({"survey": [[0, 0], [1, 1]]}, "survey must be a FieldSurvey, got a list"),
        ({"azimuth": 90}, "inline with the azimuth 90°"),
        ({"offset": 4}, "offset 4 m on both sides: the inline offsets are 4000 to 4000 m"),
    ],
)
def test_a_bad_request_for_the_asymmetry_is_refused(changes, message):
    good = {"amplitudes": [1, 2], "frequency": 0.5, "offset": 4000, "azimuth": 0}
    with pytest.raises(ValueError, match=message):
        asymmetry_attribute(**{"survey": tow([0], [-4000, 4000])} | good | changes)
