import math
import pickle
import re
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from bruges import rockphysics
from rockphypy import EM, Fluid, utils

from lithofluid.inference import invert, simulate
from lithofluid.methods import RockRelations, gauss_newton, invert_layers, invert_logs, three_stages
from lithofluid.methods.gauss_newton.relations import NAMED
from lithofluid.physics import RaymerRock, RockModel, gassmann, simandoux
from lithofluid.priors import Gaussian, Prior, Well
from lithofluid.studies import first_example
from support.methods import layered_reservoir as study

# Porosities on all three of Raymer's branches.
POINTS = np.random.default_rng(0).uniform([0.02, 0.05, 0], [0.7, 0.99, 0.9], (60, 3))
POROSITY, WATER, SHALE = POINTS.T
# Water, oil and gas: table 1, and the default gas as 30 % of the hydrocarbon.
SATURATIONS = np.column_stack([WATER, 0.7 * (1 - WATER), 0.3 * (1 - WATER)])
BULKS, DENSITIES = np.array([2.2, 0.87, 0.04]), np.array([0.99, 0.74, 0.15])
FLUID_DENSITY = SATURATIONS @ DENSITIES
DENSITY = (1 - POROSITY) * 2.65 + POROSITY * FLUID_DENSITY
SOLID_VELOCITY = utils.V(37, 13, 2.65)[0]


def gardner(vp):
    return 0.31 * vp**0.25


@dataclass
class Waxman:
    clay: float

    def __call__(self, porosity, water_saturation, shale_volume):
        water = 3.4 + self.clay * shale_volume / water_saturation
        return 1 / (porosity**2 * water_saturation**2 * water)


# Between them these hold every name, gas, a function and an object.
CHOICES = {
    "paper": {"resistivity": "archie", "fluid_bulk": "velocity"},
    "gas": {"resistivity": "crim", "fluid_bulk": "modulus", "gas_share": 0.3},
    "moduli": {"vp": "moduli", "vs": "moduli", "fluid_bulk": "wood"},
    "own": {"density": gardner, "resistivity": Waxman(2)},
}
each_choice = pytest.mark.parametrize("options", CHOICES.values(), ids=CHOICES)


def properties(points=POINTS, **options):
    return np.exp(RockRelations(**options).log_properties(points)).T


def test_the_choices_that_are_tested_hold_every_name():
    rocks = [RockRelations(**options) for options in CHOICES.values()]
    used = {step.relation for rock in rocks for step in rock._steps.values() if not step.own}
    assert used >= {relation for named in NAMED.values() for relation in named.values()}


@pytest.mark.parametrize(
    "constants",
    [RaymerRock(), RaymerRock(electrical="crim", fluid_mixing="modulus", grain_shear=44)],
)
@pytest.mark.parametrize("points", [POINTS, POINTS[0], POINTS.reshape(6, 10, 3)])
def test_without_options_it_is_the_raymer_rock(constants, points):
    rock = RockRelations(constants=constants)
    np.testing.assert_allclose(rock.log_properties(points), constants.log_properties(points))
    np.testing.assert_allclose(rock.jacobian(points), constants.jacobian(points), atol=1e-12)


def test_density_matches_bruges_with_three_fluids():
    oil_and_gas = rockphysics.voigt_bound([0.7, 0.3], DENSITIES[1:])
    expected = rockphysics.fluidsub.rhosat(POROSITY, WATER, 2.65, 0.99, oil_and_gas)
    np.testing.assert_allclose(properties(gas_share=0.3)[2], expected)
    np.testing.assert_allclose(DENSITY, expected)


@pytest.mark.parametrize("mixing", NAMED["fluid_bulk"])
def test_raymer_on_each_fluid_has_its_closed_form_and_the_suspension_of_rockphypy(mixing):
    stiffest, softest, _ = EM.VRH(SATURATIONS, BULKS)
    by_velocity = FLUID_DENSITY * (SATURATIONS @ np.sqrt(BULKS / DENSITIES)) ** 2
    fluid = {"modulus": stiffest, "wood": softest, "velocity": by_velocity}[mixing]

    def rock(porosity):
        return (1 - porosity) ** 2 * SOLID_VELOCITY + porosity * utils.V(fluid, 0, FLUID_DENSITY)[0]

    def suspension(porosity):
        modulus, _ = EM.HS(1 - porosity, 37 + 4 / 3 * 13, fluid, 1e-12, 1e-13, bound="lower")
        return utils.V(modulus, 0, (1 - porosity) * 2.65 + porosity * FLUID_DENSITY)[0]

    between = 0.1 / ((0.47 - POROSITY) / rock(0.37) + (POROSITY - 0.37) / suspension(0.47))
    branch = np.digitize(POROSITY, [0.37, 0.47])
    assert set(branch) == {0, 1, 2}
    expected = np.choose(branch, [rock(POROSITY), between, suspension(POROSITY)])
    vp, vs, _, _ = properties(fluid_bulk=mixing, gas_share=0.3)
    np.testing.assert_allclose([vp, vs], [expected, expected / np.sqrt(3)])


def test_velocities_from_the_upper_bound_match_rockphypy():
    moduli = EM.HS(1 - POROSITY, 37, EM.VRH(SATURATIONS, BULKS)[1], 13, 0, bound="upper")
    found = properties(**CHOICES["moduli"], gas_share=0.3)
    np.testing.assert_allclose(found[:2], utils.V(*moduli, DENSITY))


def test_velocities_from_own_moduli_match_the_fluid_substitution_of_rockphypy():
    def bulk(porosity, grain_bulk, fluid_bulk):
        return gassmann(grain_bulk * (1 - porosity / 0.8), grain_bulk, fluid_bulk, porosity)

    options = {"bulk": bulk, "shear": lambda porosity: 13 * (1 - porosity / 0.8)}
    found = properties(**CHOICES["moduli"], **options, gas_share=0.3, highest_porosity=0.75)
    dry, fluid = EM.cripor(37, 13, POROSITY, 0.8), EM.VRH(SATURATIONS, BULKS)[1]
    expected = Fluid.vels(*dry, 37, 2.65, fluid, FLUID_DENSITY, POROSITY)
    np.testing.assert_allclose(found[:3], expected)


def test_archie_and_crim_have_their_closed_forms():
    formation_factor = 0.88 * POROSITY**-1.37
    np.testing.assert_allclose(1 / properties()[3], WATER**2 / formation_factor * 3.4)
    root = POROSITY * WATER * np.sqrt(3.4) + (1 - POROSITY * WATER) * np.sqrt(1e-6)
    np.testing.assert_allclose(1 / properties(resistivity="crim")[3], root**2)


def test_a_velocity_log_gives_resistivity_by_the_cross_relation_of_equation_13():
    vp, water = np.array([2600.0, 3000, 3800]), np.sqrt(2.2e9 / 990)
    half = 1 - water / SOLID_VELOCITY / 2  # Raymer's first branch is a quadratic in porosity
    porosity = half - np.sqrt(half**2 - 1 + vp / SOLID_VELOCITY)
    wet, rock = Gaussian([0.2, 1], np.diag([1, 1e-12])), RockRelations()
    mean, _ = invert_logs(wet, Well("A", [1, 2, 3], vp=vp), rock=rock, noise=[1e-4] * 4)
    found = properties(np.column_stack([mean, np.zeros(3)]))[3]
    np.testing.assert_allclose(found, 0.88 / 3.4 * porosity**-1.37, rtol=1e-4)


@each_choice
def test_the_jacobian_matches_finite_differences(options):
    rock = RockRelations(**options)
    plus, minus = (rock.log_properties(POINTS[:, None] + s * np.eye(3)) for s in (1e-5, -1e-5))
    expected = (plus - minus).mT / 2e-5
    np.testing.assert_allclose(rock.jacobian(POINTS), expected, rtol=1e-6, atol=1e-7)
    np.testing.assert_allclose(rock.jacobian(POINTS[0]), expected[0], rtol=1e-6, atol=1e-7)


def test_an_own_relation_gets_the_exact_derivative_without_leaving_the_bounds():
    shaly = partial(simandoux, water_resistivity=0.05, shale_resistivity=3)  # refuses any beyond
    rock = RockRelations(resistivity=shaly, highest_porosity=0.4)
    points = [[0.2, 0.5, 0.3], [0.4, 1, 1], [0.25, 1, 0], [0.005, 0.005, 0.5]]
    expected = RaymerRock().jacobian(points)
    expected[:, 3] = RockModel().jacobian(points)[:, 3]
    np.testing.assert_allclose(rock.jacobian(points), expected, rtol=1e-4, atol=1e-7)


def test_an_own_relation_may_be_constant_vectorized_or_change_its_input():
    def careless(porosity):
        porosity *= 100
        return 5000 - 40 * porosity

    scalar = np.vectorize(lambda porosity: math.exp(-porosity))
    vp, _, density, resistivity = properties(vp=careless, density=lambda: 2.3, resistivity=scalar)
    np.testing.assert_allclose(vp, 5000 - 4000 * POROSITY)
    np.testing.assert_allclose(density, 2.3)
    np.testing.assert_allclose(resistivity, np.exp(-POROSITY))


def test_a_rock_can_be_copied_with_a_change_and_sent_to_another_process():
    rock = pickle.loads(pickle.dumps(replace(RockRelations(), density=gardner)))
    vp, _, density, _ = np.exp(rock.log_properties(POINTS)).T
    np.testing.assert_allclose(density, gardner(vp))


@each_choice
def test_logs_and_layers_recover_a_truth_that_follows_the_chosen_relations(options):
    rock, truth = RockRelations(**options), np.array([[0.28, 0.3, 0], [0.18, 0.3, 0]])
    model = rock.log_properties(truth)
    mean, _ = invert_logs(study.PRIOR, Well("A", [1, 2], *np.exp(model).T), rock=rock)
    np.testing.assert_allclose(mean, truth[:, :2], atol=0.005)

    data = [replace(own, thickness=50) for own in study.reservoir_data(0)]
    data = [replace(own, observed=own.response(model)) for own in data]
    near = Gaussian([0.23, 0.4], np.diag([0.05, 0.2]) ** 2)
    once = invert_layers(near, data, rock=rock, layers=2)
    for found in once, three_stages(near, data, rock=rock, layers=2, coarse_layers=2)[2]:
        assert found.converged
        assert max(found.misfits) < 0.2
        np.testing.assert_allclose(found.mean[:, 0], truth[:, 0], atol=0.01)
        assert np.all(abs(found.mean - truth[:, :2]) < 2 * found.std)


@pytest.fixture(scope="module")
def example():
    prior = Prior.from_wells(first_example.wells(), layers=8, thickness=10)
    model = first_example.truth(shale=2, oil=3).model
    return prior, [simulate(survey, model, seed=1) for survey in first_example.surveys()]


@each_choice
def test_a_prior_of_facies_is_inverted_with_the_chosen_relations(example, options):
    rock = RockRelations(**options, constants=RaymerRock(water_resistivity=0.05))
    diagnostics = gauss_newton(*example, rock=rock, seed=0, samples=10).diagnostics
    assert diagnostics["converged"]
    assert max(diagnostics["misfits"]) < 1.5
    assert diagnostics["misfits"] != gauss_newton(*example, samples=10).diagnostics["misfits"]


@pytest.mark.parametrize("method", [gauss_newton, invert])
def test_facies_with_an_own_copy_of_equation_8_give_the_raymer_rock_s_posterior(example, method):
    def density(porosity, grain_density, fluid_density):
        return (1 - porosity) * grain_density + porosity * fluid_density

    raymer, found = RaymerRock(water_resistivity=0.05), []
    for rock in raymer, RockRelations(density=density, constants=raymer):
        rocks = {"brine": rock, "oil": rock}
        prior = Prior.from_wells(first_example.wells(), layers=8, thickness=10, rock=rocks)
        assert prior.facies[2].rock is rock
        found.append(method(prior, example[1], seed=0).facies_probability)
    np.testing.assert_allclose(*found, atol=1e-3)


def test_the_true_relations_cover_the_truth_and_leave_half_the_noise_s_variance():
    rocks = {"true": RockRelations(), "wrong": RockRelations(resistivity="crim")}
    true, wrong = study.relation_costs(rocks, seeds=2).to_dict("records")
    assert true["porosity covered (%)"] == pytest.approx(90, abs=5)
    assert true["misfit"] == pytest.approx(0.5**0.5, abs=0.05)
    assert wrong["saturation error"] > 2 * true["saturation error"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vp": lambda porosity: 3000}, r"vp relation <lambda> .* shape \(2,\) .* got \(\)"),
        ({"vp": lambda porosity: porosity[:, None]}, r"shape \(2,\) of its input, got \(2, 1\)"),
        ({"vp": lambda porosity: None}, "real numbers, got NoneType"),
        ({"vp": lambda porosity: (porosity, 1)}, "real numbers, got tuple"),
        ({"vp": lambda porosity: porosity + 0j}, "real numbers, got complex128"),
        ({"vs": lambda porosity: 3e3 * (0.4 - porosity) ** 0.5}, "finite .* nan at porosity 0.5,"),
        ({"vs": lambda vp: np.ma.masked_less(vp, 2000)}, "finite values, got nan at porosity 0.5"),
        ({"resistivity": lambda water_saturation: 1 / (1 - water_saturation)}, "finite .* got inf"),
        ({"resistivity": Waxman(-40)}, "Waxman must return positive values.*highest_porosity"),
        ({"vp": lambda porosity: 5.6 - 7 * porosity}, r"m/s \(not km/s\), got 4.2 at porosity 0.2"),
        ({"density": lambda vp: 310 * vp**0.25}, r"g/cm³ \(not kg/m³\)"),
        ({"fluid_bulk": lambda: 2.2e9}, r"GPa \(not Pa\)"),
        ({"highest_porosity": 0.4}, "porosity must be between 0 and 0.4, got 0.5"),
    ],
)
def test_a_bad_result_is_named_with_its_relation_and_its_place(options, message):
    rock = RockRelations(**options)
    for method in rock.log_properties, rock.jacobian:
        with pytest.raises(ValueError, match=message.replace("(2,", r"(\d+,")):
            method([[0.2, 1, 0], [0.5, 0.5, 0.1]])


def test_an_error_inside_a_relation_says_which_it_was():
    with pytest.raises(TypeError, match=r"the vp relation <lambda>\. It is called with arrays"):
        properties(vp=lambda porosity: math.exp(porosity))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vp": "wyllie"}, "vp must be 'raymer', 'moduli' or a function, got 'wyllie'"),
        ({"density": 2.3}, "density must be 'volume' or a function, got 2.3"),
        ({"vs": None}, "vs must be .* got None"),
        ({"vp": lambda phi: phi}, "parameter 'phi'.* one of porosity, water_saturation"),
        ({"vp": lambda *porosity: 1}, r"parameter '\*porosity'"),
        ({"vp": "moduli", "density": gardner}, "circle: vp needs density needs vp"),
        ({"bulk": lambda porosity: 1}, "bulk is given, but no other relation uses it"),
        ({"constants": RockModel()}, "constants must be a RaymerRock, got a RockModel"),
        ({"gas_share": 30}, "gas_share must be between 0 and 1, got 30"),
        ({"gas_bulk": 4e7}, "gas_bulk must be a modulus in GPa"),
        ({"gas_density": 150}, "gas_density must be in g/cm³"),
        ({"highest_porosity": 40}, "highest_porosity must be a fraction"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        RockRelations(**options)


def test_the_manual_s_example_finds_the_fractions_that_it_states():
    page = (Path(__file__).parents[2] / "docs" / "gauss-newton.md").read_text("utf-8")
    (code,) = re.findall(r"```python\n(.*?)```", page.partition("## Your own relation")[2], re.S)
    names = {}
    exec(code, names)
    assert code.endswith(f"# {names['means'].round(2).tolist()}\n")
    np.testing.assert_allclose(names["means"], np.array(names["truth"])[:, :2], atol=0.02)
