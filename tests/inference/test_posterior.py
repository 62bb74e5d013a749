import numpy as np
import pytest
from scipy.stats import lognorm, norm

import lithofluid as lf
from lithofluid.inference import Mixture

NAMES, PAY = ("shale", "brine", "oil"), [False, False, True]
COLUMNS = [[0, 0, 1, 1], [0, 2, 2, 1], [2, 0, 0, 2]]
POSTERIOR = lf.Posterior(NAMES, PAY, 5.0, COLUMNS, [2, 5, 3])


def test_pay_statistics_follow_from_the_columns():
    assert POSTERIOR.map_facies.tolist() == [0, 2, 2, 1]
    assert POSTERIOR.facies_probability[0] == pytest.approx([0.7, 0, 0.3])
    assert POSTERIOR.pay_thickness.probabilities == pytest.approx([0.2, 0, 0.8, 0, 0])
    assert POSTERIOR.pay_thickness.quantile([0, 0.2, 0.21, 1]).tolist() == [0, 0, 10, 10]
    assert (POSTERIOR.pay_thickness.mean, POSTERIOR.pay_thickness.std) == pytest.approx((8, 4))


def test_no_pay_is_an_outcome_of_its_own():
    top, base = POSTERIOR.pay_top, POSTERIOR.pay_base
    assert (top.no_pay_probability, POSTERIOR.no_pay_probability) == pytest.approx((0.2, 0.2))
    assert top.probabilities == pytest.approx([0.3, 0.5, 0, 0])
    assert base.mean == pytest.approx((0.5 * 15 + 0.3 * 20) / 0.8)
    dry = lf.Posterior(NAMES, PAY, 5.0, COLUMNS[:1], [1])
    assert np.isnan([dry.pay_top.mean, dry.pay_base.quantile(0.5)]).all()


def test_randomised_ranks_of_the_distribution_s_own_draws_are_uniform():
    random, thickness = np.random.default_rng(0), POSTERIOR.pay_thickness
    truths = random.choice(thickness.values, 2000, p=thickness.probabilities)
    ranks = [thickness.rank(truth, seed=random) for truth in truths]
    assert np.histogram(ranks, 5, (0, 1))[0] == pytest.approx([400] * 5, abs=60)


def test_samples_are_counted():
    posterior = lf.Posterior.from_samples(NAMES, PAY, 5.0, np.repeat(COLUMNS, [2, 5, 3], axis=0))
    assert posterior.columns.tolist() == POSTERIOR.columns.tolist()
    assert posterior.probabilities == pytest.approx([0.5, 0.3, 0.2])


def test_a_mixture_matches_scipy():
    mixture = Mixture([3, 1], [[0.0, 1], [4, 1]], [[1, 2], [0.5, 2]])
    assert mixture.cdf([1, 1]) == pytest.approx([0.75 * norm.cdf(1) + 0.25 * norm.cdf(-6), 0.5])
    assert mixture.cdf(mixture.quantile([0.1, 0.8])) == pytest.approx(
        np.repeat([[0.1], [0.8]], 2, 1)
    )
    assert mixture.density([0, 3])[:, 1] == pytest.approx(norm.pdf([0, 3], 1, 2))
    logarithmic, expected = Mixture([1], [[1.0]], 0.5, logarithmic=True), lognorm(0.5, scale=np.e)
    assert logarithmic.mean == pytest.approx(expected.mean())
    assert logarithmic.quantile(0.9) == pytest.approx(expected.ppf(0.9))
    assert Mixture([1], [[0.99]], 0.1, bounds=(0, 1)).quantile(0.9) == 1


def test_a_mixture_s_probability_past_its_bounds_lies_on_them():
    means = np.array([0.98, 1.1, 0.5, 0.02])
    mixture = Mixture([1], [means], 0.08, bounds=(0, 1))
    draws = np.random.default_rng(0).normal(means, 0.08, (200_000, 4)).clip(0, 1)
    assert mixture.mean == pytest.approx(draws.mean(axis=0), abs=1e-3)
    assert mixture.cdf([[-0.05], [1.05]]).tolist() == [[0] * 4, [1] * 4]
    assert mixture.density([-0.05, 0.5, 1.05]).any(axis=1).tolist() == [False, True, False]
