from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import block_diag
from scipy.stats import multivariate_normal, norm

from lithofluid.priors import Facies, Gaussian, MarkovChain, Prior, Well, hybrid

CHAIN = MarkovChain([[0.9, 0.05, 0.05], [0.1, 0.9, 0], [0.05, 0.05, 0.9]], [0.5, 0.2, 0.3])


def random_gaussian(seed):
    generator = np.random.default_rng(seed)
    factor = generator.normal(size=(4, 8))
    return Gaussian(generator.normal(size=4), factor @ factor.T / 8)


def make_prior(**options):
    facies = [Facies(name, random_gaussian(seed)) for seed, name in enumerate("abc")]
    return Prior(facies, CHAIN, 4, 5.0, **options)


def test_gaussian_density_and_samples_match_scipy():
    gaussian = random_gaussian(1)
    draws = gaussian.sample(40_000, seed=1)
    expected = multivariate_normal(gaussian.mean, gaussian.covariance).logpdf(draws[:9])
    assert_allclose(gaussian.log_density(draws[:9]), expected)
    assert_allclose(np.cov(draws.T), gaussian.covariance, atol=0.04)


@settings(derandomize=True, deadline=None, max_examples=30)
@given(st.floats(0, 1), st.integers(0, 1000))
def test_hybrid_is_the_weighted_product_of_the_densities(alpha, seed):
    first, second = random_gaussian(seed), random_gaussian(seed + 1)
    points = first.sample(6, seed=seed)
    weighted = alpha * first.log_density(points) + (1 - alpha) * second.log_density(points)
    assert np.ptp(hybrid(first, second, alpha).log_density(points) - weighted) < 1e-8


def test_column_probabilities_sum_to_one_and_match_sampling():
    columns = np.array(list(product(range(3), repeat=4)))
    probabilities = np.exp(CHAIN.log_probability(columns))
    assert probabilities.sum() == pytest.approx(1)
    assert CHAIN.count_columns(4) == np.count_nonzero(probabilities)
    counts = np.bincount(CHAIN.sample(4, 50_000, seed=1) @ [27, 9, 3, 1], minlength=81)
    assert_allclose(counts / 50_000, probabilities, atol=0.007)
    assert not counts[probabilities == 0].any()


def test_columns_are_counted_exactly():
    assert CHAIN.count_columns(13) == 317_811
    assert MarkovChain(np.full((3, 3), 1 / 3)).count_columns(100) == 3**100


def test_layers_are_independent_by_default():
    prior = make_prior()
    assert_allclose(prior.covariance([0, 0, 2, 0]), block_diag(*prior.covariances[[0, 0, 2, 0]]))


def test_correlation_stops_at_a_change_of_facies():
    prior = make_prior(correlation_length=10.0)
    assert_allclose(prior.covariance([0, 0, 0, 1])[:4, 8:12], np.exp(-1) * prior.covariances[0])
    assert not prior.covariance([0, 2, 0, 1])[:4, 4:].any()


def test_sampled_models_are_white_under_their_own_covariance():
    prior, generator, white = make_prior(correlation_length=10.0), np.random.default_rng(0), []
    for _ in range(1000):
        column, model = prior.sample(seed=generator)
        factor = np.linalg.cholesky(prior.covariance(column))
        white.append(np.linalg.solve(factor, (model - prior.mean(column)).ravel()))
    assert_allclose(np.cov(np.transpose(white)), np.eye(16), atol=0.15)


def test_classification_uses_only_the_chosen_properties():
    prior, model = make_prior(), random_gaussian(5).sample(7, seed=0)
    electric = norm.pdf(model[:, 3:], prior.means[:, 3], np.sqrt(prior.covariances[:, 3, 3]))
    expected = {"electric": electric}
    for name, size in (("elastic", 3), ("all", 4)):
        pairs = zip(prior.means[:, :size], prior.covariances[:, :size, :size], strict=True)
        expected[name] = np.transpose([multivariate_normal.pdf(model[:, :size], *p) for p in pairs])
    for name, density in expected.items():
        found = prior.classify(model, properties=name)
        assert_allclose(found, density / density.sum(axis=1, keepdims=True))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: MarkovChain([[0.5, 0.5], [0.9, 0.09]]), "row 2 of transitions.*sum 0.99"),
        (lambda: MarkovChain([[1.5, -0.5], [0, 1]]), "row 1.*-0.5"),
        (lambda: MarkovChain(np.eye(2), [1, 1]), "initial must sum to 1"),
        (lambda: Facies.from_median("oil", [1] * 4, np.ones((4, 4))), "'oil'.*positive definite"),
        (lambda: Facies("oil", Gaussian([3000, 1500, 2, 70], np.eye(4))), "'oil'.*logarithms"),
        (lambda: Gaussian([0, 0], [[1, 0.5], [0, 1]]), "symmetric, got 0.5"),
        (lambda: Prior(make_prior().facies[:2], CHAIN, 4, 5.0), "got 3 rows"),
        (lambda: make_prior().mean([0, 1, 2, -1]), "from 0 to 2, got -1"),
        (lambda: make_prior().mean([0, 1]), "4 layers"),
        (lambda: make_prior().with_alpha(0.5), "facies 'a' lacks"),
        (lambda: make_prior().with_anisotropy({"a": (2, 0.1)}), r"got \['a'\]"),
        (lambda: Well("W", [1, 3, 2]), "increasing, got 2 at index 2"),
        (lambda: Well("W", [1, 2], vp=[3000, -999.25]), "vp of well 'W'.*-999.25"),
        (lambda: Well("W", [1, 2], porosity=[25, 20]), "per cent.*25"),
        (lambda: Well("W", [1, 2]).between(5, 6), "runs from 1 to 2"),
    ],
)
def test_bad_input_names_its_cause(make, message):
    with pytest.raises(ValueError, match=message):
        make()
