import numpy as np
import pytest

from lithofluid.physics import RaymerRock, archie, crim, raymer

PHASES = {"solid_velocity": 5500, "fluid_velocity": 1500, "solid_density": 2.65, "fluid_density": 1}


def test_table_1_gives_the_closed_forms_of_the_paper():
    fluid = 0.7 * np.sqrt(0.87e9 / 740) + 0.3 * np.sqrt(2.2e9 / 990)
    vp = 0.76**2 * np.sqrt((37e9 + 4 / 3 * 13e9) / 2650) + 0.24 * fluid
    density = 0.24 * (0.7 * 0.74 + 0.3 * 0.99) + 0.76 * 2.65
    expected = vp, vp / np.sqrt(3), density, 0.88 / 3.4 * 0.24**-1.37 * 0.3**-2
    np.testing.assert_allclose(np.exp(RaymerRock().log_properties([0.24, 0.3, 0])), expected)


def test_raymer_runs_without_a_jump_from_the_solid_to_the_fluid():
    velocity = raymer(np.linspace(0, 1, 10_001), **PHASES)
    np.testing.assert_allclose(velocity[[0, -1]], [5500, 1500])
    assert abs(np.diff(velocity)).max() < 3
    assert 2 / velocity[4200] == pytest.approx(1 / velocity[3700] + 1 / velocity[4700])


def test_crim_with_insulating_grains_and_oil_is_archie_with_exponents_of_two():
    porosity, water = np.random.default_rng(0).uniform(0.05, 1, (2, 20))
    expected = archie(porosity, water, water_resistivity=0.1)
    np.testing.assert_allclose(crim(porosity, water, water_resistivity=0.1), expected)
    assert crim(0, 1, water_resistivity=0.1, grain_resistivity=50) == pytest.approx(50)


@pytest.mark.parametrize("options", [{}, {"electrical": "crim", "fluid_mixing": "modulus"}])
def test_the_jacobian_matches_finite_differences_on_each_branch(options):
    rock = RaymerRock(**options)
    points = np.array([[0.2, 0.3, 0.1], [0.42, 0.9, 0], [0.6, 0.5, 0.4]])
    plus, minus = (rock.log_properties(points[:, None] + s * np.eye(3)) for s in (1e-6, -1e-6))
    expected = (plus - minus).swapaxes(1, 2) / 2e-6
    np.testing.assert_allclose(rock.jacobian(points), expected, atol=1e-6)
    np.testing.assert_allclose(rock.jacobian(points[0]), expected[0], atol=1e-6)


@pytest.mark.parametrize(
    "options",
    [{"electrical": "ohm"}, {"grain_bulk": 3.7e10}, {"water_density": 990}, {"vp_over_vs": 0.6}],
)
def test_bad_parameters_are_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        RaymerRock(**options)
