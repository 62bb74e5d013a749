from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from lithofluid.physics.rock import RockModel
from lithofluid.priors import Cutoffs, LogWarning, Prior, calibrate
from lithofluid.priors.calibration import LIMITS
from lithofluid.studies.stand_ins import stand_in_wells

pytestmark = pytest.mark.filterwarnings("error")

WELL = stand_in_wells()["WT"]
LABELS = Cutoffs().label(WELL)
LOGS_ALONE = {"alpha": 1, "calibrate": False}


def build(well=WELL, **options):
    return Prior.from_wells([well], layers=13, thickness=5.4, **options)


@pytest.fixture(scope="module")
def prior():
    return build(upscaling="none")


def test_calibration_recovers_a_known_rock_and_its_scatter():
    generator = np.random.default_rng(0)
    true = RockModel(grain_shear=20, grain_density=2.55, water_resistivity=0.2, water_bulk=2.5)
    points = generator.uniform([0.1, 0.2, 0], [0.35, 1, 0.4], (600, 3))
    scatter = np.array([0.02, 0.03, 0.01, 0.1])
    clean = true.log_properties(points)
    rock, error = calibrate(RockModel(), points, clean + scatter * generator.normal(size=(600, 4)))
    assert_allclose(error, scatter, rtol=0.1)
    assert np.all(np.sqrt(np.mean((rock.log_properties(points) - clean) ** 2, 0)) < scatter / 3)
    assert rock.pressure == 17


def test_calibration_keeps_to_its_bounds_and_above_every_porosity():
    rock, error = calibrate(RockModel(), [[0.55, 0.5, 0.1]] * 50, np.log([[9000, 90, 9, 1]] * 50))
    assert rock.critical_porosity > 0.55
    for name, (low, high, _) in LIMITS.items():
        assert low - 1e-9 <= rock.parameters[name] <= high + 1e-9
    assert error[1] > 1


def test_measured_prior_is_the_statistics_of_the_logs(prior):
    logs = np.log(WELL.table()[LABELS == 2, :4])
    assert_allclose(prior.facies[2].measured.mean, logs.mean(axis=0))
    assert_allclose(prior.facies[2].measured.covariance, np.cov(logs.T), rtol=0.02)
    assert prior.pay.tolist() == [False, False, True]
    assert [facies.rock.frame for facies in prior.facies] == ["soft", "stiff", "stiff"]


def test_modelled_prior_matches_draws_through_the_rock_model(prior):
    oil = prior.facies[2]
    narrow = (
        oil.petrophysical.mean
        + (oil.petrophysical.sample(20_000, seed=0) - oil.petrophysical.mean) / 50
    )
    draws = oil.rock.log_properties(narrow)
    assert_allclose(oil.modelled.mean, draws.mean(axis=0), atol=1e-3)
    expected = 50**2 * np.cov(draws.T) + np.diag(oil.rock_error**2)
    assert_allclose(oil.modelled.covariance, expected, rtol=0.05, atol=2e-4)


def test_with_alpha_equals_building_anew_and_keeps_the_calibration(prior):
    assert_allclose(prior.with_alpha(0.2).means, build(upscaling="none", alpha=0.2).means)
    shale = prior.facies[0]
    assert prior.with_alpha(0).facies[0].geophysical is shale.modelled
    assert prior.with_alpha(1).facies[0].geophysical is shale.measured
    assert prior.with_alpha(1).facies[0].rock is shale.rock


def test_with_alpha_keeps_anisotropy(prior):
    blended = prior.with_anisotropy(dict.fromkeys(prior.names, (3.0, 0.2))).with_alpha(0.1)
    assert_allclose(blended.means[:, 4], np.log(3))
    assert_allclose(blended.covariances[:, 4], [[0, 0, 0, 0, 0.04]] * 3)
    assert_allclose(blended.means[:, :4], prior.with_alpha(0.1).means)


def test_anisotropy_shifts_only_its_own_facies_resistivity(prior):
    shift = build(upscaling="none", anisotropy={"oil": 10}, **LOGS_ALONE).means
    shift = shift - prior.with_alpha(1).means
    assert_allclose(shift.ravel(), [0] * 11 + [np.log(10)], atol=1e-12)


def test_layers_vary_less_in_velocity_than_log_samples(prior):
    assert np.all(build(**LOGS_ALONE).facies[2].measured.std[:3] < prior.facies[2].measured.std[:3])


def test_transitions_are_counted_one_layer_apart():
    # Shale, oil and brine are 2, 6 and 5 layers thick; windows start a quarter layer from the end.
    counted = build(pseudocount=0, **LOGS_ALONE).chain.transitions
    expected = [[0.75 / 1.75, 0, 1 / 1.75], [0, 1, 0], [0, 1 / 6, 5 / 6]]
    assert_allclose(counted, expected, atol=0.015)
    assert build(**LOGS_ALONE).chain.transitions[1, 2] == pytest.approx(0.5 / 5.25, abs=0.005)


def test_own_labels_give_any_number_of_facies_without_petrophysics():
    bare = replace(WELL, porosity=None, water_saturation=None, shale_volume=None)
    names = ["cap", "water", "oil", "gas"]
    indices = np.where((LABELS == 2) & (WELL.depth < 2875), 3, LABELS)
    indices[:3] = -1
    by_index = build(bare, labels=[indices], names=names, alpha=1)
    by_name = build(bare, labels=[np.array([*names, ""])[indices]], names=names, alpha=1)
    assert_allclose(by_name.means, by_index.means)
    assert by_name.pay.tolist() == [False, False, True, True]
    with pytest.raises(ValueError, match=r"'cap'.*lack porosity.*alpha=1"):
        build(bare, labels=[indices], names=names)


def test_a_rock_model_of_another_kind_is_used_as_given():
    class Linear:
        bounds = np.array([[0, 1.0]] * 3)

        def log_properties(self, petrophysics):
            return np.log([3000, 1500, 2.2, 60]) + petrophysics @ self.jacobian(None).T

        def jacobian(self, petrophysics):
            return -0.1 * np.eye(4, 3)

    oil = build(rock={"oil": Linear()}, alpha=0).facies[2]
    assert_allclose(oil.geophysical.mean, Linear().log_properties(oil.petrophysical.mean))
    with pytest.raises(ValueError, match="rock must be given by facies"):
        build(rock=Linear())


@pytest.mark.parametrize("upscaling", ["backus", "none"])
@pytest.mark.parametrize("alpha", [0, 0.5])
def test_water_saturation_of_exactly_one_gives_finite_probabilities(upscaling, alpha):
    wet = replace(WELL, water_saturation=np.where(LABELS == 2, WELL.water_saturation, 1.0))
    prior = build(wet, upscaling=upscaling, alpha=alpha)
    assert prior.classify(prior.means).diagonal().min() > 0.9


@pytest.mark.parametrize("upscaling", ["backus", "none"])
def test_a_facies_of_three_samples_warns_and_keeps_a_spread(upscaling):
    with pytest.warns(LogWarning, match="facies 'shale' has only 3 samples"):
        prior = build(WELL.between(2862.4, 3000), upscaling=upscaling)
    assert prior.facies[0].geophysical.std.min() > 0.005
    assert np.isfinite(prior.classify(prior.means)).all()


@pytest.mark.parametrize("rows", [[150], [150, 151, 152, 153], [467]])
def test_a_resistivity_spike_is_removed_and_reported(rows):
    values = WELL.resistivity.copy()
    values[rows] = 60_000
    spiked, clean = replace(WELL, resistivity=values), build(**LOGS_ALONE).means
    with pytest.warns(LogWarning, match=f"'WT'.*{len(rows)} of 468 resistivity.*60000"):
        assert_allclose(build(spiked, **LOGS_ALONE).means, clean, atol=0.01)
    if rows[0] == 150:
        assert build(spiked, despike=False, **LOGS_ALONE).means[2, 3] > clean[2, 3] + 0.5


def test_a_thin_oil_sand_is_not_taken_for_a_spike():
    values, water = WELL.resistivity.copy(), WELL.water_saturation.copy()
    values[400:403], water[400:403] = 12, 0.2
    thin = build(replace(WELL, resistivity=values, water_saturation=water), **LOGS_ALONE)
    assert thin.means[1, 3] > build(**LOGS_ALONE).means[1, 3] + 0.05


@pytest.mark.parametrize(
    ("well", "options", "message"),
    [
        (WELL.between(2865, 3000), {}, "facies 'shale' has no sample.*no depth is labelled"),
        (replace(WELL, vs=None), {}, "facies 'shale'.*lack vs"),
        (replace(WELL, shale_volume=None), {}, "cut-offs need shale_volume"),
        (WELL, {"alpha": 1.5}, "alpha.*1.5"),
        (WELL, {"calibrate": False}, "rock model for facies 'shale'"),
        (WELL, {"anisotropy": {"oil sand": 10}}, "'oil sand'"),
        (WELL, {"pay": ["gas"]}, "'gas'"),
        (WELL, {"names": ["shale", "oil", "brine"]}, "in the order"),
        (WELL, {"labels": [LABELS[1:]]}, "468 depths"),
        (WELL, {"labels": [["coal"] * 468]}, "'coal'"),
        (WELL, {"upscaling": "median"}, "'median'"),
        ("WT.las", {}, "Well objects"),
    ],
)
def test_bad_input_names_its_cause(well, options, message):
    with pytest.raises(ValueError, match=message):
        build(well, **options)


def test_a_thin_seal_does_not_take_on_the_resistivity_of_the_oil_under_it():
    wells = [stand_in_wells()[name] for name in ("WP1", "WP2")]
    logs = Prior.from_wells(wells, layers=4, thickness=8.75, upscaling="none")
    with pytest.warns(LogWarning, match="'shale' hardly fills a layer"):
        layers = Prior.from_wells(wells, layers=4, thickness=8.75)
    assert layers.means[0] == pytest.approx(logs.means[0])


def test_names_in_another_order_than_the_cut_offs_are_refused():
    with pytest.raises(ValueError, match="in the order shale, brine, oil"):
        build(names=("oil sand", "brine sand", "shale"), **LOGS_ALONE)


def test_a_prior_that_has_no_pay_by_default_warns():
    with pytest.warns(LogWarning, match="counts as pay"):
        build(names=("shale", "brine", "reservoir"), upscaling="none", **LOGS_ALONE)
