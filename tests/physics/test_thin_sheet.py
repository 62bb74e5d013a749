"""The thin sheet against the 1-D model, empymod, emg3d, finite differences and its symmetries."""

import dataclasses
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import finite_differences
from sheet_cases import (
    Case,
    across_the_dome,
    dome,
    elbow,
    excess,
    rms,
    share_of_anomaly,
    stored_anomaly,
)

from lithofluid.physics import (
    FieldSurvey,
    Layer,
    MarineSurvey,
    SheetWarning,
    ThinSheet,
    marine_field,
)

pytestmark = pytest.mark.filterwarnings("error")

ABOVE = [Layer(300, 0.3), Layer(400, 1.2), Layer(600, 3, anisotropy=2)]
HOST = Layer(40, 2, anisotropy=1.5)
BELOW = [Layer(500, 2, anisotropy=1.5), Layer(None, 8)]
EXACTLY = {"tolerance": 1e-12}
both_components = pytest.mark.parametrize("component", ["ex", "hy"])


def small_case(seed=0, shape=(4, 3), **changes):
    """Two frequencies in mixed order, repeated dipoles, and cells that are split along y."""
    generator = np.random.default_rng(seed)
    sources = generator.uniform(-2500, 2500, (4, 2))[[0, 1, 2, 3, 0, 1, 1]]
    receivers = generator.uniform(-2500, 2500, (2, 2))[[0, 0, 0, 1, 1, 1, 1]]
    azimuths = generator.uniform(-180, 180, (2, 4))[:, [0, 1, 2, 3, 0, 1, 1]]
    survey = FieldSurvey(
        [0.5, 0.25, 0.5, 0.25, 0.5, 0.5, 0.5],
        sources,
        azimuths[0],
        receivers,
        source_height=30,
        receiver_azimuths=azimuths[1],
    )
    x, y = 200.0 * np.arange(shape[0]), 450.0 * np.arange(shape[1])
    maps = excess(HOST, np.exp(generator.uniform(-0.3, 5, shape)))
    return dataclasses.replace(Case(survey, x, y, ABOVE, HOST, BELOW, *maps), **changes)


def anomaly(case, **options):
    sheet = case.sheet(**EXACTLY | options)
    return sheet.response(*case.maps) - sheet.background


def empymod_field(survey, layers, row):
    import empymod

    depths = np.cumsum([0] + [layer.thickness for layer in layers[:-1]])
    magnetic = survey.component == "hy"
    return empymod.bipole(
        src=[
            *survey.sources[row],
            depths[1] - survey.source_height,
            survey.source_azimuths[row],
            0,
        ],
        rec=[*survey.receivers[row], depths[1], survey.receiver_azimuths[row] + 90 * magnetic, 0],
        mrec=magnetic,
        depth=depths,
        res=[2e14] + [layer.resistivity / layer.anisotropy for layer in layers],
        aniso=np.sqrt([1] + [layer.anisotropy for layer in layers]),
        freqtime=survey.frequencies[row],
        verb=0,
    )


@pytest.mark.parametrize(("component", "height"), [("ex", 30), ("hy", 30), ("hy", 0)])
def test_without_a_reservoir_the_field_is_that_of_empymod(component, height):
    case = small_case()
    survey = dataclasses.replace(case.survey, component=component, source_height=height)
    case = dataclasses.replace(case, survey=survey)
    expected = [empymod_field(case.survey, [*ABOVE, HOST, *BELOW], row) for row in range(7)]
    nothing = np.zeros((4, 3))
    np.testing.assert_allclose(case.sheet().response(nothing, nothing), expected, rtol=1e-4)


def error_from_one_dimension(width, resistivity, anisotropy=1.0):
    """Of a square under an inline and a broadside spread, over the anomaly of an endless layer."""
    offsets, azimuths = np.tile([2000.0, 3000, 4000], 2), np.repeat([0, 90], 3)
    sources = np.column_stack([offsets - 2000, 0 * offsets])
    survey = FieldSurvey(1, sources, azimuths, [-2000, 0], source_height=30)
    x = np.arange(-width / 2 + 90, width / 2, 180)
    maps = [np.full((len(x), len(x)), own) for own in excess(HOST, resistivity, anisotropy)]
    case = Case(survey, x, x, ABOVE, HOST, BELOW, *maps)
    line, layer = MarineSurvey(1, offsets, azimuths, source_height=30), Layer(40, resistivity)
    endless = marine_field(
        line, [*ABOVE, dataclasses.replace(layer, anisotropy=anisotropy), *BELOW]
    )
    wet = marine_field(line, [*ABOVE, HOST, *BELOW])
    return rms((anomaly(case, tolerance=1e-6) + wet - endless) / wet) / rms(endless / wet - 1)


def test_a_widening_sheet_tends_to_the_endless_layer():
    narrow, middling, wide = (error_from_one_dimension(w, 50) for w in (1800, 5400, 16_200))
    assert narrow > 0.5 > middling > wide
    assert wide < 0.02


def test_a_wide_sheet_of_conductance_alone_is_the_endless_layer_too():
    assert error_from_one_dimension(16_200, HOST.resistivity, anisotropy=1.7) < 0.02


@pytest.mark.parametrize(("resistivity", "anisotropy"), [(50, 1), (HOST.resistivity, 1.7)])
def test_the_magnetic_anomaly_of_a_wide_sheet_is_that_of_empymod(resistivity, anisotropy):
    sources, turned = [[0, 0], [1000, 500], [2000, 0], [1000, -900]], [0, 20, -30, 90]
    options = {"source_height": 30, "receiver_azimuths": turned, "component": "hy"}
    survey = FieldSurvey(1, sources, [0, 0, 40, 90], [-2000, 0], **options)
    x = np.arange(-8010, 8100, 180)
    maps = [np.full((len(x), len(x)), own) for own in excess(HOST, resistivity, anisotropy)]
    sheet = Case(survey, x, x, ABOVE, HOST, BELOW, *maps).sheet()
    layers = [*ABOVE, Layer(40, resistivity, anisotropy=anisotropy), *BELOW]
    endless = np.array([empymod_field(survey, layers, row) for row in range(4)])
    assert share_of_anomaly(sheet.response(*maps), endless, sheet.background) < 0.02


def test_the_dome_lies_within_three_per_cent_of_its_data_from_a_coarse_mesh():
    case, given = dome()
    sheet = case.sheet()
    error = np.log(sheet.response(*case.maps) / given)
    assert rms(np.log(sheet.background / given).real) > 0.25
    assert rms(error.real) < 0.03
    assert rms(error.imag) < 0.02


def test_emg3d_nears_the_sheet_as_its_mesh_over_the_dome_is_refined():
    case = dome()[0]
    case = case.only(across_the_dome(case))
    sheet = case.sheet()
    fields = [sheet.background + stored_anomaly("dome", cell) for cell in (200, 100, 50)]
    coarse, middling, fine = (rms(np.log(sheet.response(*case.maps) / own).real) for own in fields)
    assert fine < 0.6 * middling < 0.36 * coarse
    assert fine < 0.02


def test_an_elbow_under_anisotropic_cover_matches_emg3d():
    case = elbow()
    sheet = case.sheet()
    expected = sheet.background + stored_anomaly("elbow", 50)
    assert rms(np.log(sheet.background / expected)) > 0.25
    assert rms(np.log(sheet.response(*case.maps) / expected)) < 0.02


def test_the_magnetic_field_over_the_elbow_matches_emg3d_on_a_coarse_mesh():
    case = elbow().recording("hy")
    sheet = case.sheet()
    expected = sheet.background + stored_anomaly("elbow_hy", 100)
    assert rms(np.log(sheet.background / expected)) > 0.25
    assert rms(np.log(sheet.response(*case.maps) / expected)) < 0.05  # Ex has 0.04 on this mesh


def test_the_sea_may_be_layered():
    halves = [Layer(290, 0.3), Layer(10, 0.3, sea=True), *ABOVE[1:]]
    np.testing.assert_allclose(anomaly(small_case(above=halves)), anomaly(small_case()), rtol=1e-6)
    case = small_case(above=[Layer(200, 0.22), Layer(100, 0.33, sea=True), *ABOVE[1:]])
    survey = dataclasses.replace(case.survey, receiver_azimuths=None)
    apart = (survey.receivers - survey.sources) @ [1, 1j]
    azimuths = np.angle(apart, deg=True) - survey.source_azimuths
    line = MarineSurvey(survey.frequencies, survey.offsets, azimuths, source_height=30)
    background = dataclasses.replace(case, survey=survey).sheet().background
    np.testing.assert_allclose(background, marine_field(line, [*case.above, HOST, *BELOW]), 1e-4)


@both_components
def test_the_derivatives_match_finite_differences(component):
    case = small_case().recording(component)
    sheet, (resistance, conductance) = case.sheet(**EXACTLY), case.maps
    response, *derivatives = sheet.linearize(resistance, conductance)
    np.testing.assert_array_equal(response, sheet.response(resistance, conductance))
    differences = (
        finite_differences(lambda own: sheet.response(own, conductance), resistance, 0.05),
        finite_differences(lambda own: sheet.response(resistance, own), conductance, 0.05),
    )
    for derivative, expected in zip(derivatives, differences, strict=True):
        assert derivative.shape == (7, 4, 3)
        largest = abs(expected).max(axis=1, keepdims=True)
        assert (abs(derivative.reshape(7, -1) - expected) < 1e-5 * largest).all()


def test_the_adjoint_is_the_weighted_sum_of_the_derivatives():
    case, generator = small_case(), np.random.default_rng(1)
    sheet = case.sheet(**EXACTLY)
    weights = (generator.normal(size=7) + 1j * generator.normal(size=7)) / sheet.background
    expected = [np.tensordot(weights, own, 1) for own in sheet.linearize(*case.maps)[1:]]
    np.testing.assert_allclose(sheet.adjoint(case.resistance, weights), expected, rtol=1e-7)
    assert not np.any(sheet.adjoint(case.resistance, np.zeros(7)))


@settings(max_examples=8, deadline=None, derandomize=True)
@given(st.integers(0, 10**6))
def test_source_and_receiver_may_change_places(seed):
    case = small_case(seed)
    there = dataclasses.replace(case.survey, source_height=0)
    back = dataclasses.replace(
        there,
        sources=there.receivers,
        receivers=there.sources,
        source_azimuths=there.receiver_azimuths,
        receiver_azimuths=there.source_azimuths,
    )
    first, second = (anomaly(dataclasses.replace(case, survey=own)) for own in (there, back))
    np.testing.assert_allclose(first, second, rtol=1e-6)


def test_a_quarter_turn_and_a_distant_origin_change_nothing():
    case, origin = small_case(), np.array([435_000.0, 6_478_000])
    survey, turn = case.survey, np.array([[0, 1], [-1, 0]])
    moved = FieldSurvey(
        survey.frequencies,
        survey.sources @ turn + origin,
        survey.source_azimuths + 90,
        survey.receivers @ turn + origin,
        source_height=30,
        receiver_azimuths=survey.receiver_azimuths + 90,
    )
    axes = origin[0] - case.y, origin[1] + case.x  # the first runs backwards
    other = Case(moved, *axes, ABOVE, HOST, BELOW, case.resistance.T, case.conductance.T)
    np.testing.assert_allclose(anomaly(other), anomaly(case), rtol=1e-6)


def test_a_single_line_of_cells_is_a_wider_map_with_empty_rows():
    line = small_case(shape=(6, 1))
    maps = (np.pad(own, ((0, 0), (2, 2))) for own in line.maps)
    wide = Case(line.survey, line.x, 450.0 * np.arange(-2, 3), ABOVE, HOST, BELOW, *maps)
    np.testing.assert_allclose(anomaly(line, cell_size=(200, 450)), anomaly(wide), rtol=1e-3)


def test_a_rough_map_converges_as_its_cells_are_split():
    case = small_case(shape=(8, 5))
    *fields, finest = (
        case.sheet(largest_cell=size).response(*case.maps) for size in (250, 120, 30)
    )
    whole, halved = (share_of_anomaly(own, finest, case.sheet().background) for own in fields)
    assert halved < whole / 2
    assert halved < 0.05  # 0.09 without the correction of edges


def test_dipoles_straight_over_a_cell_and_each_other_are_ordinary():
    def field(shift):
        survey = FieldSurvey(0.5, [200 + shift, 0], 20, [200 - shift, 0], source_height=30)
        case = small_case(survey=survey, y=np.array([-200.0, 0, 200]))
        return case.sheet().background, anomaly(case)

    np.testing.assert_allclose(field(0), field(0.1), rtol=1e-3)


def test_another_background_gives_what_a_new_sheet_gives_and_leaves_the_first():
    case, above = small_case(), [*ABOVE[:2], Layer(600, 4)]
    sheet = case.sheet(**EXACTLY)
    before = sheet.response(*case.maps)
    changed = sheet.with_background(above=above, below=BELOW).response(*case.maps)
    np.testing.assert_allclose(changed, case.sheet(above=above).response(*case.maps), rtol=1e-5)
    np.testing.assert_allclose(sheet.response(*case.maps), before, rtol=1e-9)
    assert rms(changed / before - 1) > 0.01


def test_a_thick_interval_and_large_cells_are_warned_of():
    with pytest.warns(SheetWarning, match="thickness is 400 m") as caught:
        small_case().sheet(thickness=400)
    assert len(caught) == 1
    with pytest.warns(SheetWarning, match="cell size is 450 m"):
        small_case().sheet(largest_cell=500)


def test_a_strong_conductor_is_warned_of_once():
    case = small_case()
    sheet, maps = case.sheet(), excess(HOST, np.full((4, 3), 0.1))
    with pytest.warns(SheetWarning, match="conductance is 370 S") as caught:
        sheet.response(*maps)
    assert caught[0].filename == __file__
    sheet.response(*maps)


def test_relief_counts_only_where_there_is_resistance():
    sheet, resistance = small_case().sheet(), np.zeros((4, 3))
    depths = np.full((4, 3), np.nan)
    sheet.check_relief(depths, resistance)
    depths[:2], depths[2], resistance[:2] = 1330, 1620, 1000
    sheet.check_relief(depths, resistance)
    with pytest.warns(SheetWarning, match="error in depth is 300 m"):
        sheet.check_relief(depths, np.where(depths == 1620, 1000, 0))
    depths[0], depths[1] = 1170, 1470
    with pytest.warns(SheetWarning, match="relief is 150 m"):
        sheet.check_relief(depths, resistance)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"frequencies": [1, 0, 1]}, "frequencies must be positive, got 0 at index 1"),
        ({"frequencies": [1, 2]}, r"frequencies must have the shape \(3,\)"),
        ({"sources": np.ones((2, 3))}, r"sources must have the shape \(3, 2\) or \(2,\)"),
        ({"sources": np.ones((0, 2))}, "sources must have the shape"),
        ({"receivers": [0, np.nan]}, "receivers must be finite"),
        ({"source_height": [30, 40, 50]}, "source_height must be one value"),
        ({"component": "hx"}, "component must be one of 'ex', 'hy', got 'hx'"),
        ({"source_height": -1}, "source_height must be between"),
        ({"source_height": 0, "receivers": [0, 900]}, "at least 10 m, got 0 at index 1"),
    ],
)
def test_a_bad_survey_is_refused(changes, message):
    good = {"frequencies": 1, "sources": [[0, 500], [0, 900], [0, 1300]], "source_azimuths": 90}
    with pytest.raises(ValueError, match=message):
        FieldSurvey(**good | {"receivers": [0, 0], "source_height": 30} | changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"x": [0, 200, 500, 600]}, "x must be evenly spaced from 0 to 600 m, got 500 at index 2"),
        ({"x": [5, 5]}, "x must be evenly spaced"),
        ({"x": []}, "x must be a row of cell centres"),
        ({"y": [0]}, "y has only one cell, so cell_size must be given"),
        ({"cell_size": 200}, "cell_size must be the spacing of y, 450 m, got 200"),
        ({"cell_size": (1, 2, 3)}, "one value or two"),
        ({"largest_cell": 0}, "largest_cell must be positive"),
        ({"largest_cell": 0.1}, "Are x and y in metres"),
        ({"above": ABOVE[:1]}, "above must hold the sea and the rock"),
        ({"above": [Layer(20, 0.3), Layer(900, 1)]}, "under the water depth of 20 m"),
        ({"above": [ABOVE[0], Layer(50, 0.3, sea=True)]}, "the rock over the sheet"),
        ({"below": BELOW[:1]}, "half-space"),
        ({"thickness": 0}, "thickness must be positive"),
        ({"host_resistivity": -1}, "host_resistivity must be positive"),
        ({"tolerance": 0}, "tolerance must be between"),
    ],
)
def test_a_bad_sheet_is_refused(changes, message):
    case = small_case()
    good = {"x": case.x, "y": case.y, "above": ABOVE, "below": BELOW, "thickness": 40}
    with warnings.catch_warnings(action="ignore"), pytest.raises(ValueError, match=message):
        ThinSheet(case.survey, **good | {"host_resistivity": 2} | changes)


def test_bad_maps_and_weights_are_refused():
    case = small_case()
    sheet, (resistance, conductance) = case.sheet(), case.maps
    with pytest.raises(ValueError, match=r"resistance must be a map .* \(4, 3\), got \(3, 4\)"):
        sheet.response(resistance.T, conductance)
    with pytest.raises(ValueError, match="conductance must be finite"):
        sheet.linearize(resistance, conductance * np.nan)
    with pytest.raises(ValueError, match="resistance must be over -80 Ω·m²"):
        sheet.response(-resistance, conductance)
    with pytest.raises(ValueError, match=r"weights must have the shape \(7,\)"):
        sheet.adjoint(resistance, np.ones(6))
    with pytest.raises(ValueError, match="depths must be finite"):
        sheet.check_relief(np.full((4, 3), np.nan), resistance)
