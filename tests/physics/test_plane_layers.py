import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm

from lithofluid.physics import reflectivity, zoeppritz
from lithofluid.physics.plane_layers import Stack

FREQUENCIES = np.array([0.0, 7.0, 45.0, 130.0])


def random_stack(seed, count):
    generator = np.random.default_rng(seed)
    vp = generator.uniform(1800, 5000, count)
    media = np.c_[vp, vp * generator.uniform(0.3, 0.65, count), generator.uniform(1.8, 2.8, count)]
    slowness = np.sin(np.radians([0, 15, 35, 55, 80])) / vp[0]
    return media, generator.uniform(1, 60, count - 2), slowness


@pytest.mark.parametrize("seed", range(6))
def test_one_interface_gives_zoeppritz_before_and_past_the_critical_angle(seed):
    media, thickness, slowness = random_stack(seed, 2)
    expected = zoeppritz(*media, np.degrees(np.arcsin(slowness * media[0, 0])))
    found = reflectivity(media, thickness, slowness, [30])[0][:, 0, 0]
    np.testing.assert_allclose(found, expected, atol=1e-11)


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.integers(0, 10**6), st.integers(2, 12))
def test_the_waves_that_leave_carry_all_the_energy(seed, count):
    media, thickness, slowness = random_stack(seed, count)

    def flux(medium):
        cosine = np.sqrt((1 - (slowness[:, None, None] * medium[:2]) ** 2).clip(0))
        return medium[2] * medium[:2] * cosine

    reflected, transmitted = reflectivity(media, thickness, slowness, FREQUENCIES)
    leaving = flux(media[0]) * abs(reflected) ** 2 + flux(media[-1]) * abs(transmitted) ** 2
    np.testing.assert_allclose(leaving.sum(axis=-1) / flux(media[0])[..., 0], 1, atol=1e-9)


def test_one_layer_at_normal_incidence_gives_the_series_of_multiples():
    media, thickness, _ = random_stack(0, 3)
    impedance = media[:, 0] * media[:, 2]
    top, base = np.diff(impedance) / (impedance[1:] + impedance[:-1])
    echo = base * np.exp(-4j * np.pi * FREQUENCIES * thickness[0] / media[1, 0])
    found = reflectivity(media, thickness, [0], FREQUENCIES)[0][0, :, 0]
    np.testing.assert_allclose(found, (top + echo) / (1 + top * echo), atol=1e-12)


def test_an_oblique_stack_matches_the_exponential_of_the_elastic_equations():
    media, thickness, _ = random_stack(1, 5)
    media[:, :2] /= 1000  # km/s keeps the matrices well scaled
    p, omega = 0.15, 2 * np.pi * 20

    def system(vp, vs, density):
        """d/dz of (ux, uz, τxz, τzz) over -iω, with the tractions divided by -iω too."""
        shear, ratio = density * vs**2, 1 - 2 * vs**2 / vp**2
        stiffness = 4 * shear * (1 - vs**2 / vp**2)
        return np.array(
            [
                [0, -p, 1 / shear, 0],
                [-p * ratio, 0, 0, 1 / (density * vp**2)],
                [density - p**2 * stiffness, 0, 0, -p * ratio],
                [0, density, -p, 0],
            ]
        )

    def waves(medium):
        """S up, P up, P down, S down, each with a horizontal displacement of 1."""
        values, vectors = np.linalg.eig(system(*medium))
        return (vectors / vectors[0])[:, np.argsort(values)]

    across = waves(media[0]).astype(complex)
    for medium, height in zip(media[1:-1], thickness, strict=True):
        across = expm(-1j * omega * height / 1000 * system(*medium)) @ across
    below = np.linalg.solve(waves(media[-1]), across)
    expected = np.linalg.solve(below[:2, :2], -below[:2, 2])[1]
    found = reflectivity(media * [1000, 1000, 1], thickness, [p / 1000], [20])[0][0, 0, 0]
    assert found == pytest.approx(expected, abs=1e-10)


def test_the_derivative_matches_finite_differences():
    media, *rest = random_stack(3, 5)
    found = Stack(media, *rest, FREQUENCIES).derivative()
    for index in np.ndindex(media.shape):
        step = np.zeros(media.shape)
        step[index] = 1e-6
        plus, minus = (
            reflectivity(media * np.exp(s), *rest, FREQUENCIES)[0] for s in (step, -step)
        )
        np.testing.assert_allclose(found[:, *index], (plus - minus)[..., 0] / 2e-6, atol=1e-5)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"media": [[1500, 0, 1], [2500, 1200, 2.2]]}, "a solid"),
        ({"media": [[2500, 1200, 2.2]]}, "two or more rows"),
        ({"thickness": [1, 2, 3]}, "each of the 2 layers"),
        ({"thickness": -1}, "thickness must be zero or positive"),
        ({"slowness": [30]}, "under 1/Vp"),
    ],
)
def test_bad_input_is_named(change, message):
    inputs = dict(zip(("media", "thickness", "slowness"), random_stack(0, 4), strict=True))
    with pytest.raises(ValueError, match=message):
        reflectivity(**(inputs | change), frequencies=FREQUENCIES)
