import pickle
import re
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import map_coordinates
from scipy.stats import ks_2samp

from lithofluid.inference import ConvergenceWarning, Padding, simulate
from lithofluid.methods import single_loop, vertical_correlation
from lithofluid.methods.single_loop.chains import Chains
from lithofluid.methods.single_loop.local_kernel import local_moves
from lithofluid.methods.single_loop.model_kernel import NODES, REACH
from lithofluid.methods.single_loop.rocks import rock_table
from lithofluid.physics import Ricker, zoeppritz
from lithofluid.priors import Gaussian, MarkovChain
from lithofluid.studies.thesis_survey import thesis_seismic
from support import trials
from support.methods import gas_field

FRACTIONS = "porosity", "water_saturation", "shale_volume"
CORRELATION = vertical_correlation(4, 2, 5, nugget=0.1)


@pytest.fixture(scope="module")
def prior():
    wells = [gas_field.profile(seed, layers=150) for seed in range(3)]
    chain = MarkovChain([[0.6, 0.1, 0.3], [0.3, 0.7, 0], [0.1, 0.4, 0.5]], [0.2, 0.3, 0.5])
    return replace(gas_field.calibrate(wells).prior, layers=4, chain=chain)


def tabulated(facies, deviates, parts):
    nodes = (deviates.T + REACH) / (2 * REACH) * (NODES - 1)
    tables = np.moveaxis(rock_table(facies), -1, 0)[parts]
    return np.transpose([map_coordinates(one, nodes, order=1, mode="nearest") for one in tables])


def prior_draws(prior, count):
    """Columns, fractions, log-properties by the rock models themselves, and deviates."""
    generator = np.random.default_rng(0)
    columns = prior.chain.sample(prior.layers, count, seed=generator)
    deviates = np.linalg.cholesky(CORRELATION) @ generator.normal(size=(count, prior.layers, 6))
    fractions, elastic = np.empty((2, count, prior.layers, 3))
    for index, facies in enumerate(prior.facies):
        own = columns == index
        fractions[own] = tabulated(facies, deviates[own][:, :3], np.s_[:3])
        error = facies.rock_error[:3] * deviates[own][:, 3:]
        elastic[own] = facies.rock.log_properties(fractions[own])[:, :3] + error
    return columns, fractions, elastic, deviates


@pytest.fixture(scope="module")
def draws(prior):
    return prior_draws(prior, 400_000)


def weighed(draws, model, angle, std, noise_correlation):
    """Data of a model, and each prior draw's importance weight, by plain NumPy."""
    angles, times, elastic = (angle, 0.0), 8.0 * np.arange(1, 4), draws[2]
    noise = std**2 * noise_correlation ** abs(np.arange(6)[:, None] - np.arange(6))
    seismic = simulate(
        thesis_seismic(4, angles=angles, layer_time_ms=8.0, noise=noise), model, seed=1
    )
    reflections = zoeppritz(np.exp(elastic[:, :-1]), np.exp(elastic[:, 1:]), angles).swapaxes(1, 2)
    lags = times[:, None] - times
    traces = reflections.real @ Ricker(30)(lags) - reflections.imag @ Ricker(30).quadrature(lags).T
    residual = traces.reshape(len(elastic), -1) - seismic.observed
    weights = np.exp(-0.5 * np.sum(residual @ np.linalg.inv(noise) * residual, axis=1))
    return seismic, weights / weights.sum()


def test_flat_likelihood_returns_the_prior(prior, draws):
    found = single_loop(prior, [], seed=0, steps=1000, chains=60, correlation=CORRELATION)
    exact = np.exp(prior.chain.log_probability(found.columns))
    assert len(exact) >= prior.chain.count_columns(4) - 1 and exact.all()
    np.testing.assert_allclose(found.probabilities, exact, atol=0.006)
    for name, values in ("porosity", draws[1][..., 0]), ("vs", draws[2][..., 1]):
        drawn = found.properties[name].means
        np.testing.assert_allclose(drawn.mean(axis=0), values.mean(axis=0), atol=0.004)
        np.testing.assert_allclose(np.cov(drawn.T), np.cov(values.T), atol=0.05 * values.var())


def test_the_prior_is_that_of_the_truths_which_are_rejected_at_the_bounds():
    prior = trials.trial_prior(100, alpha=0.0, transitions=np.full((3, 3), 1 / 3))
    truths = trials.draw_cases(prior, [], 60, 0, from_rocks=True)
    columns = np.concatenate([truth.column for truth in truths])
    fractions = np.concatenate([truth.petrophysics for truth in truths])
    found = single_loop(replace(prior, layers=2), [], seed=0, steps=1000, correlation=np.eye(2))
    drawn = np.stack([found.properties[name].means for name in FRACTIONS], axis=-1)
    labels = found.chains[:, 500:].reshape(-1, 2)
    for index, facies in enumerate(prior.facies):
        ours, theirs = drawn[labels == index], fractions[columns == index]
        low, high = facies.rock.bounds.T
        assert ((low < ours) & (ours < high)).all()
        assert ks_2samp(ours, theirs).pvalue.min() > 0.001
        np.testing.assert_allclose(np.corrcoef(ours.T), np.corrcoef(theirs.T), atol=0.12)
    brine = prior.facies[1].petrophysical.sample(1000, seed=0)
    assert np.mean(brine[:, 1] > 1) > 0.05  # or else the bounds would not matter here


def test_a_table_matches_rejection_where_all_three_bounds_bite(prior):
    mutual = np.array([[1, 0.6, -0.5], [0.6, 1, -0.7], [-0.5, -0.7, 1]])
    gaussian = Gaussian([0.03, 1.0, 0.1], mutual * np.outer([0.05, 0.1, 0.3], [0.05, 0.1, 0.3]))
    facies = replace(prior.facies[1], petrophysical=gaussian)
    free, (low, high) = gaussian.sample(300_000, seed=0), facies.rock.bounds.T
    kept = free[((low < free) & (free < high)).all(axis=1)]
    found = tabulated(facies, np.random.default_rng(1).normal(size=(100_000, 3)), np.s_[:3])
    for direction in *np.eye(3), [6, -3, 1]:
        assert ks_2samp(found @ direction, kept @ direction).statistic < 0.012


def test_tables_follow_the_rock_models_far_inside_their_error(prior):
    for facies in prior.facies:
        found = tabulated(facies, np.random.default_rng(0).normal(size=(300, 3)), np.s_[:])
        error = abs(found[:, 3:] - facies.rock.log_properties(found[:, :3])[:, :3])
        assert (error < 0.1 * facies.rock_error[:3]).all()


def assert_agrees(columns, values, draws, weights):
    expected = np.tensordot(weights, np.eye(3)[draws[0]], 1)
    assert abs(expected - np.eye(3)[draws[0]].mean(axis=0)).max() > 0.3
    np.testing.assert_allclose(np.eye(3)[columns].mean(axis=0), expected, atol=0.035)
    fractions = np.tensordot(weights, draws[1], 1)
    np.testing.assert_allclose(values[..., :3].mean(axis=0), fractions, atol=0.02)
    contrast = np.diff(draws[2][..., 0] + draws[2][..., 2])
    drawn = np.diff(values[..., 3] + values[..., 5])
    spread = np.sqrt(weights @ (contrast - weights @ contrast) ** 2)
    np.testing.assert_allclose(drawn.mean(axis=0), weights @ contrast, atol=0.1 * spread.max())
    np.testing.assert_allclose(drawn.std(axis=0), spread, rtol=0.07)


@pytest.mark.parametrize("noise_correlation", [0.0, 0.5])
def test_chains_agree_with_importance_sampling(prior, draws, noise_correlation):
    seismic, weights = weighed(draws, prior.mean([0, 2, 2, 1]), 40.0, 0.03, noise_correlation)
    found = single_loop(prior, [seismic], seed=0, steps=8000, correlation=CORRELATION)
    names = *FRACTIONS, "vp", "vs", "density"
    values = np.stack([found.properties[name].means for name in names], axis=-1)
    assert_agrees(found.chains[:, 500:].reshape(-1, 4), values, draws, weights)


def test_tempered_chains_agree_with_importance_sampling_past_the_critical_angle(prior, draws):
    model = prior.mean([0, 2, 2, 1])
    assert np.exp(np.diff(model[:, 0]).max()) * np.sin(np.radians(70)) > 1
    seismic, weights = weighed(draws, model, 70.0, 0.15, 0.0)
    assert 1 / (weights @ weights) > 2000  # effective draws
    run = Chains(prior, [seismic], CORRELATION, np.random.default_rng(0).spawn(5), None, False)
    columns, values = run.advance(4000, 8000, 2)
    assert run.rungs > 2
    assert_agrees(columns.reshape(-1, 4), values.reshape(-1, 4, 6), draws, weights)


def test_local_moves_alone_keep_the_prior(prior, draws):
    # Guided moves would hide a fault in these. Unequal errors make their Jacobian matter.
    unequal = [replace(f, rock_error=(1 + i) * f.rock_error) for i, f in enumerate(prior.facies)]
    generators = np.random.default_rng(0).spawn(1)
    rocks, survey, *_ = Chains(
        replace(prior, facies=unequal), [], CORRELATION, generators, None, False
    ).model
    columns, deviates = draws[0][:4000].copy(), draws[3][:4000].copy()
    for _ in range(10):
        for column, own in zip(columns, deviates, strict=True):
            local_moves(rocks, survey, column, own, 1.0, 0.3, generators[0])
    assert np.mean(columns != draws[0][:4000]) > 0.5
    shares = np.eye(3)[draws[0]].mean(axis=0)
    np.testing.assert_allclose(np.eye(3)[columns].mean(axis=0), shares, atol=0.03)
    assert np.mean((deviates - draws[3][:4000]) ** 2) > 0.2
    np.testing.assert_allclose(np.cov(np.hstack(deviates)), CORRELATION, atol=0.03)


class CopyingExecutor(Executor):
    """Like a pool of processes, it works on copies."""

    def map(self, function, items):
        return [pickle.loads(pickle.dumps(function))(pickle.loads(pickle.dumps(i))) for i in items]


def test_a_seed_fixes_the_result_with_any_executor_and_padded_data_are_fitted(prior):
    shale = prior.facies[0].geophysical
    survey = replace(thesis_seismic(4, noise=0.01), padding=Padding(2, shale, shale))
    seismic = simulate(survey, prior.mean([0, 2, 2, 1]), seed=1)
    options = {"seed": 3, "steps": 20, "chains": 8, "max_steps": 10_000}
    one, two = (
        single_loop(prior, [seismic], executor=e, **options) for e in (None, CopyingExecutor())
    )
    np.testing.assert_array_equal(one.chains, two.chains)
    assert one.diagnostics["steps"] > 20
    assert one.diagnostics["misfit"] < 1.5


def test_the_advice_of_the_warning_works_near_the_critical_angle():
    prior = trials.trial_prior(5, alpha=0.0)
    model = prior.mean([0, 0, 1, 1, 1])
    model[2:, :2] += np.log(1.4) - (model[2, 0] - model[1, 0])  # critical at 45.6°
    data = [simulate(thesis_seismic(5, noise=trials.SEISMIC_NOISE), model, seed=0)]
    with pytest.warns(ConvergenceWarning, match="disagree after 1,000 steps") as caught:
        short = single_loop(prior, data, seed=0, steps=1000, max_steps=1000)
    assert caught[0].filename == __file__ and not short.diagnostics["converged"]
    advised = int(re.search(r"pass max_steps=(\d+)", str(caught[0].message))[1])
    facts = single_loop(prior, data, seed=0, steps=1000, max_steps=advised).diagnostics
    assert facts["converged"] and 1000 < facts["steps"] <= advised


def test_a_singular_correlation_is_allowed(prior):
    found = single_loop(prior, [], seed=0, steps=1000, correlation=np.ones((4, 4)))
    porosity, columns = found.properties["porosity"].means, found.chains[:, 500:].reshape(-1, 4)
    alike = columns[:, 0] == columns[:, 3]
    np.testing.assert_allclose(porosity[alike, 0], porosity[alike, 3], atol=0.001)


def test_bad_counts_and_rocks_beyond_the_bounds_are_named(prior):
    with pytest.raises(ValueError, match="chains must be a whole number of at least 2, got 1"):
        single_loop(prior, [], chains=1)
    per_cent = replace(prior.facies[0], petrophysical=Gaussian([10, 90, 65], np.eye(3)))
    with pytest.raises(ValueError, match=r"facies 'shale', with mean \[10.0, 90.0, 65.0\], lies"):
        single_loop(replace(prior, facies=[per_cent, *prior.facies[1:]]), [])
