import itertools
import re
from dataclasses import replace
from importlib import import_module

import numpy as np
import pytest
from scipy.special import logsumexp, softmax

from lithofluid.inference import ConvergenceWarning, Csem, Padding, Seismic, simulate
from lithofluid.methods import Lithotype, PottsPrior, markov_field
from lithofluid.methods.markov_field.conditionals import swendsen_wang, wolff
from lithofluid.methods.markov_field.likelihood import Term
from lithofluid.physics import Layer, MarineSurvey, Ricker, RockModel
from lithofluid.priors import Facies, Gaussian, MarkovChain, Prior

MEANS = np.log([[2600, 1250, 2.3, 2], [2750, 1450, 2.2, 1], [2600, 1450, 2.15, 12]])
SPREAD = np.diag([0.04, 0.05, 0.02, 0.5])
COVARIANCE = SPREAD @ (0.7 * np.eye(4) + 0.3) @ SPREAD
NAMES = "shale", "brine", "oil"
ROCKS = [Lithotype(n, Gaussian(m, COVARIANCE)) for n, m in zip(NAMES, MEANS, strict=True)]
PRIOR = PottsPrior(ROCKS, 3, 20.0)


def potts(layers, beta):
    columns = np.array(list(itertools.product(range(3), repeat=layers)))
    return columns, beta * (np.diff(columns) == 0).sum(axis=1)


def frequencies(columns):
    layers = columns.shape[-1]
    codes = columns.reshape(-1, layers) @ 3 ** np.arange(layers)[::-1]
    return np.bincount(codes, minlength=3**layers) / len(codes)


def surveys(angles=(10, 40), noise=0.04):
    outside = ROCKS[0].geophysical
    options = {"wavelet": Ricker(30), "layer_time_ms": 12, "padding": Padding(1, outside, outside)}
    seismic = Seismic(np.arange(0, 37, 12), np.c_[list(angles)], noise=noise, **options)
    survey = MarineSurvey(0.5, [3000, 5000], 0, source_height=50)
    earth = {"above": [Layer(1000, 0.3), Layer(1000, 1)], "below": [Layer(None, 1, log_std=0.2)]}
    csem = Csem(survey, noise=0.1, thickness=20.0, phase=True, **earth)
    return [simulate(data, MEANS[[0, 2, 1]], seed=0) for data in (seismic, csem)]


@pytest.mark.parametrize("move", [swendsen_wang, wolff])
def test_cluster_moves_match_enumeration(move):
    generator = np.random.default_rng(0)
    densities, labels = generator.standard_normal((4, 3)), np.zeros(4, np.int64)
    visited = np.empty((60_000, 4), int)
    for row in visited:
        move(labels, densities, 0.8, generator)
        row[:] = labels
    columns, energy = potts(4, 0.8)
    exact = softmax(energy + densities[np.arange(4), columns].sum(axis=1))
    assert abs(frequencies(visited) - exact).sum() / 2 < 0.03


def test_no_data_return_the_prior():
    posterior = markov_field(PRIOR, [], seed=0, steps=2000, chains=8)
    columns = posterior.chains[:, 500:]
    assert abs(frequencies(columns) - softmax(potts(3, 1.0)[1])).sum() / 2 < 0.05
    offsets = posterior.properties["resistivity"].means - MEANS[columns.reshape(-1, 3), 3]
    assert offsets.mean() == pytest.approx(0, abs=0.02)
    assert offsets.std() == pytest.approx(0.5, rel=0.03)


@pytest.mark.parametrize(("angles", "noise"), [((10, 40), 0.055), (range(0, 43, 7), 0.11)])
def test_posterior_matches_importance_sampling(angles, noise, monkeypatch):
    data, generator, count = surveys(angles, noise), np.random.default_rng(1), 450_000
    columns, energy = potts(3, 1.0)
    drawn = generator.choice(columns, count, p=softmax(energy))
    models = MEANS[drawn] + generator.multivariate_normal(np.zeros(4), COVARIANCE, (count, 3))
    logs, levels = np.zeros(count), generator.uniform(0.7, 1.5, (2, count, 2))
    places = data[0].angles, np.tile(data[1].survey.offsets, 2)
    for own, place, level in zip(data, places, levels, strict=True):
        forward, share = own._evaluator(3, 4), (place - place.min()) / np.ptp(place)
        responses = forward(models, generator.standard_normal((count, forward.nuisances)), 0)[0]
        std = own.noise * (level @ [1 - share, share])
        logs -= (((own.observed - responses) / std) ** 2 / 2 + np.log(std)).sum(axis=1)
    weights = np.exp(logs - logsumexp(logs))
    assert 1 / np.sum(weights**2) > 2400

    expected = np.tensordot(weights, np.eye(3)[drawn], 1)
    assert abs(expected - 1 / 3).max() > 0.25

    options = {"chains": 12, "noise_range": (0.7, 1.5), "first": data[:1]}
    posteriors = [markov_field(PRIOR, data, seed=0, steps=2000, **options)]
    assert posteriors[0].diagnostics["steps"] == 2000
    if len(angles) == 2:  # again, with a limit that forces a second, tempered round
        monkeypatch.setattr(import_module(markov_field.__module__), "R_HAT", 0)
        with pytest.warns(ConvergenceWarning, match="after 2,000 steps"):
            posteriors += [markov_field(PRIOR, data, seed=0, max_steps=2000, **options)]
    for posterior in posteriors:
        np.testing.assert_allclose(posterior.facies_probability, expected, atol=0.04)
        for i, name in enumerate(["vp", "vs", "density", "resistivity"]):
            mean, draws = weights @ models[..., i], posterior.properties[name].means
            std = np.sqrt(weights @ (models[..., i] - mean) ** 2)
            assert np.all(abs(draws.mean(axis=0) - mean) < 0.12 * std)
            np.testing.assert_allclose(draws.std(axis=0), std, rtol=0.1)
        factors = posterior.diagnostics["noise_factors"]["seismic"].mean(axis=(0, 1))
        np.testing.assert_allclose(factors, weights @ levels[0], atol=0.03)


def test_the_warnings_advice_finds_both_sides_of_a_critical_angle_in_proportion():
    """At 45° one amplitude fits two Vp ratios, on either side of √2, with a peak between them."""
    velocities, variance = np.array([1.0, 1, 0, 0]), 0.3**2
    covariance = variance * np.outer(velocities, velocities) + np.diag([1e-10, 1e-10, 1e-10, 1])
    prior = PottsPrior([Lithotype("rock", Gaussian(MEANS[0], covariance))], 2, 20.0)
    data = Seismic([12], [[45]], observed=[0.5], noise=1e-3, wavelet=Ricker(30), layer_time_ms=12)
    ratios, critical = np.linspace(-1, 1, 100_001), np.log(2) / 2
    models = MEANS[0] + np.outer(ratios, [0, 1])[..., None] * velocities
    responses = data._evaluator(2, 4)(models, np.empty((len(models), 0)), 0)[0][:, 0]
    weights = softmax(-(((0.5 - responses) / 1e-3) ** 2) / 2 - ratios**2 / (4 * variance))

    options = {"seed": 0, "steps": 600, "chains": 24, "noise_range": (1, 1)}
    with pytest.warns(ConvergenceWarning, match="after 600 steps") as caught:
        markov_field(prior, [data], max_steps=600, **options)
    advised = int(re.search(r"max_steps=(\d+)", str(caught[0].message))[1])
    posterior = markov_field(prior, [data], max_steps=advised, **options)
    assert posterior.diagnostics["converged"]
    assert 600 < posterior.diagnostics["steps"] < advised
    past_critical = np.diff(posterior.properties["vp"].means) > critical
    shares = past_critical.reshape(24, -1).mean(axis=1)
    assert np.mean((shares > 0) & (shares < 1)) > 0.5  # most chains see both sides
    assert shares.mean() == pytest.approx(weights @ (ratios > critical), abs=0.15)


def test_the_tie_to_saturation_rejects_draws_outside_the_rock_models_bounds():
    fractions = Gaussian([0.2, 1.0, 0.2], np.diag([0.02, 0.1, 0.03]) ** 2)
    parts = {"rock": RockModel(), "petrophysical": fractions, "rock_error": np.full(4, 0.02)}
    facies = Facies("brine", ROCKS[1].geophysical, **parts)
    field = PottsPrior.from_prior(Prior([facies], MarkovChain([[1.0]]), 3, 20.0))
    half_normal = 1 - 0.1 * abs(np.random.default_rng(0).standard_normal(100_000))
    assert field.lithotypes[0].joint.mean[5] == pytest.approx(np.log(half_normal).mean(), abs=0.004)


@pytest.mark.parametrize("wet", [False, True])
def test_porosity_and_saturation_match_quadrature(wet):
    slopes = np.array([[-0.3, 0.1], [-0.4, 0], [-0.1, 0.05], [-1, -2]])
    mean, own, error = np.log([0.2, 0.9]), np.diag([0.1, 0.1]) ** 2, np.array([3, 4, 2, 20]) / 100
    lift = np.vstack([slopes, np.eye(2)])
    joint = Gaussian(np.r_[MEANS[0], mean], lift @ own @ lift.T + np.diag(np.r_[error**2, 0, 0]))
    rock, offset = replace(ROCKS[0], joint=joint, wet=wet), np.array([0.02, 0.05, 0, 0.3])
    centres = np.arange(-0.9975, 0.8, 0.005)
    grid = np.stack(np.meshgrid(mean[0] + centres, centres), axis=-1).reshape(-1, 2)
    logs = -(((offset - (grid - mean) @ slopes.T) / error) ** 2).sum(axis=1) / 2
    porosity, saturation = (-((grid - mean) ** 2) / 0.02).T
    exponential = np.where(grid[:, 1] < 0, grid[:, 1] / -mean[1], -np.inf)
    weights = softmax(logs + porosity + (exponential if wet else saturation))
    draws = rock._draw_reservoir(np.tile(MEANS[0] + offset, (40_000, 1)), seed=0)
    np.testing.assert_allclose(draws.mean(axis=0), weights @ grid, atol=0.002)
    np.testing.assert_allclose(np.cov(draws.T), np.cov(grid.T, aweights=weights), atol=2e-4)


def test_correlated_noise_matches_its_dense_covariance_with_a_gap():
    seismic = surveys()[0]
    seismic = replace(seismic, observed=np.where(np.arange(8) == 1, np.nan, seismic.observed))
    lags = abs(seismic.times_ms[:, None] - seismic.times_ms)
    dense = 0.04**2 * np.exp(-lags / 12) * (seismic.angles[:, None] == seismic.angles)
    whitener = Term(seismic, 3, 20.0, 12.0).whitener.toarray()
    expected = np.linalg.inv(np.delete(np.delete(dense, 1, 0), 1, 1))
    np.testing.assert_allclose(whitener.T @ whitener, expected, atol=1e-8)


def test_a_seed_repeats_a_run_from_an_ordinary_prior_and_short_chains_warn():
    facies = [Facies(r.name, r.geophysical, pay=r.name == "oil") for r in ROCKS]
    prior = Prior(facies, MarkovChain(np.full((3, 3), 1 / 3)), 3, 20.0)
    options = {"seed": 3, "steps": 20, "max_steps": 40}
    with pytest.warns(ConvergenceWarning, match="after 40 steps"):
        one, two = (markov_field(prior, surveys(noise=1e-4), **options) for _ in range(2))
    np.testing.assert_array_equal(one.properties["vp"].means, two.properties["vp"].means)
    assert list(one.pay) == [False, False, True]
    assert "porosity" not in one.properties


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda s, c: {"steps": 5}, "steps must be .* got 5"),
        (lambda s, c: {"max_steps": 999}, "max_steps must be .* got 999"),
        (lambda s, c: {"noise_range": (2, 1)}, r"noise_range .* got \(2, 1\)"),
        (lambda s, c: {"noise_correlation_ms": -1}, "noise_correlation_ms .* got -1"),
        (lambda s, c: {"first": [replace(s)]}, "first must name some of data_sets"),
        (lambda s, c: {"data_sets": s}, "data_sets must be a list, got one Seismic"),
        (lambda s, c: {"data_sets": [replace(s, observed=None)]}, "no observed values"),
        (lambda s, c: {"data_sets": [replace(c, thickness=5.0)]}, "layers of 5 m"),
        (lambda s, c: {"data_sets": [s, replace(s, padding=None)]}, "share one padding"),
    ],
)
def test_bad_input_is_named(change, message):
    data = surveys()
    with pytest.raises(ValueError, match=message):
        markov_field(PRIOR, **({"data_sets": data} | change(*data)))


def test_a_prior_of_the_wrong_parts_is_named():
    with pytest.raises(ValueError, match="'oil' needs a Gaussian of 4 properties, got a ndarray"):
        Lithotype("oil", MEANS[2])
    with pytest.raises(ValueError, match="lithotypes must be a list of Lithotype"):
        PottsPrior(NAMES, 3, 20.0)
