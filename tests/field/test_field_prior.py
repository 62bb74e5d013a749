"""The prior of a field keeps each station's proportions, and the sampler returns it."""

from dataclasses import replace

import field_cases as cases
import numpy as np
import pytest

import lithofluid as lf
from lithofluid.field import invert_field, simulate_field
from lithofluid.field.columns import Columns
from lithofluid.field.lateral import Lateral


def chain_marginals(prior):
    steps = (np.linalg.matrix_power(prior.chain.transitions, k) for k in range(prior.layers))
    return np.array([prior.chain.initial @ step for step in steps])


@pytest.mark.parametrize("distance", [10, 1400, 20_000])
def test_lateral_variances_are_one_and_correlations_are_exponential(distance):
    cells = cases.dome(20, 200)._cells
    lateral = Lateral(cells, distance)
    precision = (np.eye(len(cells)) - lateral.weights.toarray()) / lateral.spread[:, None] ** 2
    covariance = np.linalg.inv(precision)
    apart = np.linalg.norm(cells.position[:, None] - cells.position, axis=-1)
    np.testing.assert_allclose(np.diag(covariance), 1, rtol=1e-8)
    assert abs(covariance - np.exp(-3 * apart / distance)).max() < 0.06
    maps = lateral.sample(4000, np.random.default_rng(0))
    assert abs(maps[:40] @ maps[:40].T / 4000 - covariance[:40, :40]).max() < 0.08


def test_without_a_contact_the_columns_are_those_of_the_chain():
    prior = cases.prior(5, initial=(0.5, 0.2, 0.3))
    columns = Columns(prior, cases.dome(2, 200, contact=None))
    facies = columns.facies[columns.number[0, 0]]
    assert len(columns) == prior.chain.count_columns(5)
    np.testing.assert_allclose(
        np.log(columns.pattern_probability), prior.chain.log_probability(facies)
    )
    picked = columns.patterns_at(np.random.default_rng(0).standard_normal((100_000, 5)))
    assert abs(np.bincount(picked) / 100_000 - columns.pattern_probability).max() < 0.004


def test_with_a_contact_each_layer_keeps_its_probability_of_sand():
    prior = cases.prior(5, initial=(0.5, 0.2, 0.3))
    prior = replace(prior, chain=lf.MarkovChain([[0.6, 0.1, 0.3], [0.5, 0.5, 0], [0.1, 0.2, 0.7]]))
    columns = Columns(prior, cases.dome(2, 200))
    shale = columns.pattern_probability @ (columns.patterns == 0)
    np.testing.assert_allclose(shale, chain_marginals(prior)[:, 0])


def test_no_data_and_no_contact_return_the_chain():
    prior, field = cases.prior(4, initial=(0.5, 0.2, 0.3)), cases.dome(6, 200, contact=None)
    posterior = invert_field(prior, field, seed=1)
    assert posterior.contact_depth is None and posterior.csem_misfit is None
    assert abs(posterior.facies_probability.mean(axis=0) - chain_marginals(prior)).max() < 0.02


def test_no_data_return_the_prior_of_the_contact_the_fluid_and_the_volume():
    prior, field = cases.prior(4, residual_gas=True), cases.dome(6, 200)
    posterior = invert_field(prior, field, seed=1, sweeps=4000)
    above = np.clip((2750 - field.top_depth[:, None] - [5, 15, 25, 35]) / 150, 0, 1)
    sand = 1 - chain_marginals(prior)[:, 0]
    expected = np.stack([1 - sand + 0 * above, sand * (1 - above), *[sand * above / 2] * 2], -1)
    assert abs(posterior.facies_probability - expected).max() < 0.06
    assert abs(posterior.facies_probability - expected).mean() < 0.01
    np.testing.assert_allclose(posterior.contact_depth.quantile([0.2, 0.8]), [2630, 2720], atol=7)
    assert posterior.pay_volume.mean == pytest.approx(expected[..., 2].sum() * 4e5, rel=0.12)


def test_a_simulated_field_has_pay_only_above_its_contact():
    prior, field = cases.prior(6), cases.dome(8, 200, contact=(2670, 2670))
    truth = simulate_field(prior, field, seed=1)
    above = field.top_depth[:, None] + 5 + 10 * np.arange(6) < 2670
    assert truth.contact == 2670
    assert {*truth.facies[above]} == {0, 2} and {*truth.facies[~above]} == {0, 1}
    assert truth.pay_volume == pytest.approx((truth.facies == 2).sum() * 4e5)
    assert abs(truth.models - prior.means[truth.facies])[..., 0].max() < 0.15


def test_facies_whose_roles_the_names_do_not_show_must_be_named():
    prior, field = cases.prior(3), cases.dome(2, 200)
    unnamed = replace(
        prior, facies=[replace(f, name=n) for f, n in zip(prior.facies, "abc", strict=True)]
    )
    with pytest.raises(ValueError, match="name it with brine"):
        field._check(unnamed)
    assert (
        Columns(unnamed, replace(field, brine="b")).facies == Columns(prior, field).facies
    ).all()
    with pytest.raises(ValueError, match="brine must name facies among"):
        replace(field, brine="sand")._check(prior)
    with pytest.raises(ValueError, match="pay lies only above the contact"):
        replace(field, above_contact="shale")._check(prior)


def test_too_many_columns_are_refused_with_the_limit():
    cases.dome(2, 200)._check(cases.prior(11, initial=(0.4, 0.3, 0.3)))
    for layers in 12, 80:
        with pytest.raises(ValueError, match=r"20,000 different columns.*allow 11 layers"):
            cases.dome(2, 200)._check(cases.prior(layers, initial=(0.4, 0.3, 0.3)))
