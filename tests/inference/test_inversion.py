import warnings
from dataclasses import replace

import numpy as np
import pytest
from oracles import Linear, drawn_case, flat, reference_answer, reference_data, table_prior
from scipy.special import softmax

import lithofluid as lf
from lithofluid.inference.enumeration import admissible_columns
from lithofluid.inference.likelihood import Likelihood
from lithofluid.studies.thesis_survey import ABOVE_WITH_RESISTOR, thesis_csem, thesis_seismic

FIVE = table_prior(5)
THESIS = {"likelihood": "linearized", "properties": False}


def prior_marginals(prior):
    chain = prior.chain
    return [
        chain.initial @ np.linalg.matrix_power(chain.transitions, k) for k in range(prior.layers)
    ]


def test_enumeration_matches_the_independent_reference():
    posterior, expected = lf.invert(FIVE, reference_data(), **THESIS), reference_answer()
    assert posterior.diagnostics["columns"] == expected["admissible_models"]
    assert posterior.log_evidence == pytest.approx(expected["log_evidence"], abs=2e-3)
    assert np.allclose(posterior.facies_probability, expected["facies_probability"], atol=1e-3)
    assert [FIVE.names[i] for i in posterior.map_facies] == expected["map_facies"]


def test_the_thesis_s_transitions_allow_317811_columns():
    columns, log_prior = admissible_columns(table_prior(13))
    assert len(columns) == 317_811
    assert np.exp(log_prior).sum() == pytest.approx(1)


def test_the_converging_sampler_matches_the_independent_reference():
    posterior = lf.invert(FIVE, reference_data(), method="mcmc", seed=0, **THESIS)
    expected = reference_answer()["facies_probability"]
    assert np.allclose(posterior.facies_probability, expected, atol=0.02)


def test_long_thesis_chains_together_match_the_independent_reference():
    stations = [reference_data()] * 48
    chains = lf.invert_many(FIVE, stations, method="metropolis", steps=20_000, seed=0, **THESIS)
    mean = np.mean([posterior.facies_probability for posterior in chains], axis=0)
    assert np.allclose(mean, reference_answer()["facies_probability"], atol=0.02)


@pytest.mark.parametrize(
    ("options", "tolerance"),
    [({"method": "exact"}, 1e-8), ({"method": "mcmc"}, 0.02), ({"method": "metropolis"}, 0.02)],
)
def test_flat_likelihood_returns_the_prior(options, tolerance):
    chain = lf.MarkovChain([[0.6, 0.1, 0.3], [0.3, 0.7, 0], [0.1, 0.5, 0.4]], [0.2, 0.1, 0.7])
    prior = replace(table_prior(6), chain=chain)
    posterior = lf.invert(prior, [flat(prior)], seed=0, steps=60_000, **options, **THESIS)
    assert np.allclose(posterior.facies_probability, prior_marginals(prior), atol=tolerance)
    assert np.allclose(
        posterior.probabilities,
        np.exp(chain.log_probability(posterior.columns)),
        atol=tolerance / 2,
    )


@pytest.mark.parametrize("seed", [0, 1])
def test_refining_few_columns_or_sampling_gives_what_refining_all_does(seed):
    prior = table_prior(8)
    data, (columns, log_prior) = drawn_case(prior, seed)[2], admissible_columns(prior)
    weights = softmax(lf.log_likelihood(prior, data, columns) + log_prior)
    expected = lf.Posterior(prior.names, prior.pay, 5.4, columns, weights).facies_probability
    exact = lf.invert(prior, data, properties=False)
    assert exact.diagnostics["refined_columns"] < len(columns)
    assert 0 < exact.diagnostics["unrefined_probability"] <= 1e-3
    assert np.allclose(exact.facies_probability, expected, atol=2e-3)
    sampled = lf.invert(prior, data, method="mcmc", seed=seed, properties=False)
    assert sampled.diagnostics["r_hat"] < 1.01
    assert sampled.diagnostics["monte_carlo_error"] < 0.005
    assert np.allclose(sampled.facies_probability, expected, atol=0.02)


@pytest.mark.parametrize("count", [1, 2, 5])
def test_any_number_of_facies_works(count):
    facies = [
        lf.Facies(
            f"rock {i}", lf.Gaussian(FIVE.means[0] + 0.05 * i, FIVE.covariances[0]), pay=i == 1
        )
        for i in range(count)
    ]
    prior = lf.Prior(facies, lf.MarkovChain((np.eye(count) + 1 / count) / 2), 4, 5.4)
    data = drawn_case(prior, 0)[2]
    exact, sampled = (lf.invert(prior, data, method=m, seed=0, **THESIS) for m in ("exact", "mcmc"))
    assert np.allclose(exact.facies_probability, sampled.facies_probability, atol=0.02)


@pytest.mark.parametrize("method", ["metropolis", "mcmc"])
def test_no_sampler_computes_a_column_twice(method, monkeypatch):
    seen, original = [], Likelihood.linearized
    monkeypatch.setattr(
        Likelihood, "linearized", lambda self, c: seen.extend(map(bytes, c)) or original(self, c)
    )
    lf.invert(FIVE, reference_data(), method=method, seed=0, **THESIS)
    assert len(seen) == len(set(seen)) > 20


def test_a_rejected_step_counts_the_current_column_again():
    posterior = lf.invert(FIVE, reference_data(), method="metropolis", seed=0, **THESIS)
    chain = posterior.chains[0]
    assert chain.shape == (2000, 5)
    assert posterior.probabilities[0] == pytest.approx(
        (chain[200:] == posterior.map_facies).all(1).mean()
    )
    assert posterior.diagnostics["moved"] < 0.5


@pytest.mark.parametrize("method", ["exact", "metropolis", "mcmc"])
def test_stations_get_what_they_would_alone_on_any_number_of_threads(method):
    stations = [drawn_case(FIVE, seed)[2] for seed in range(3)]
    stations[2][0] = replace(stations[2][0], noise=0.03)
    many = lf.invert_many(FIVE, stations, method=method, seed=[5, 6, 7], threads=1)
    for posterior, data, seed in zip(many, stations, [5, 6, 7], strict=True):
        alone = lf.invert(FIVE, data, method=method, seed=seed, threads=3)
        assert np.allclose(posterior.facies_probability, alone.facies_probability, atol=1e-7)
        assert np.allclose(posterior.properties["vp"].mean, alone.properties["vp"].mean)


def test_stations_on_one_survey_share_one_enumeration(monkeypatch):
    calls, original = [], Likelihood.linearized
    monkeypatch.setattr(Likelihood, "linearized", lambda *a: calls.append(1) or original(*a))
    posteriors = list(lf.invert_many(FIVE, [drawn_case(FIVE, s)[2] for s in range(6)], **THESIS))
    assert (len(posteriors), len(calls)) == (6, 1)


def test_a_long_column_is_sampled_and_a_short_run_warns():
    prior = table_prior(20)
    with pytest.warns(lf.ConvergenceWarning, match="R-hat"):
        posterior = lf.invert(prior, drawn_case(prior, 0)[2], steps=10, seed=0, **THESIS)
    assert (posterior.diagnostics["method"], posterior.diagnostics["converged"]) == ("mcmc", False)


def test_the_fit_check_names_the_data_set_that_the_model_cannot_explain():
    _, model, (seismic, csem) = drawn_case(FIVE, 1)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        fit = lf.invert(FIVE, [seismic, csem], properties=False).fit
    assert 0.7 < fit["csem"].misfit < 1.3
    hidden = lf.simulate(replace(thesis_csem(), above=ABOVE_WITH_RESISTOR), model, seed=0)
    loud = lf.simulate(thesis_seismic(5, noise=0.1), model, seed=0)
    for name, data in [
        ("csem", [seismic, replace(csem, observed=hidden.observed)]),
        ("seismic", [replace(seismic, observed=loud.observed), csem]),
    ]:
        with pytest.warns(lf.FitWarning) as caught:
            lf.invert(FIVE, data, properties=False)
        assert [f"the {name} data" in str(warning.message) for warning in caught] == [True]


def test_a_user_s_data_join_the_others():
    column, model, data = drawn_case(FIVE, 3)
    resistivity_log = lf.simulate(Linear(np.eye(20)[3::4], noise=0.01), model, seed=0)
    posterior = lf.invert(FIVE, [*data, resistivity_log])
    assert posterior.map_facies.tolist() == column.tolist()
    assert list(posterior.fit) == ["seismic", "csem", "Linear"]


@pytest.mark.parametrize(
    ("prior", "options", "message"),
    [
        (table_prior(60), {"method": "exact"}, "60 layers make over 10.25 columns"),
        (FIVE, {"method": "gibbs"}, "method must be one of"),
        (FIVE, {"likelihood": "linear"}, "likelihood must be one of"),
        (FIVE, {"steps": 0}, "steps must be a whole number"),
        (FIVE, {"threads": 0}, "threads must be a whole number"),
        (FIVE, {"start": [0] * 5}, "takes a start"),
        (FIVE, {"start": [1, 2, 2, 2, 2], "method": "metropolis"}, "forbid"),
    ],
)
def test_impossible_options_are_named(prior, options, message):
    with pytest.raises(ValueError, match=message):
        lf.invert(prior, reference_data(), **options)


def test_medians_exactly_at_a_critical_angle_give_a_posterior():
    media = {"slow": [2000, 1000, 2.0, 1], "fast": [4000, 2000, 2.2, 1]}
    facies = [lf.Facies.from_median(name, row, FIVE.covariances[0]) for name, row in media.items()]
    prior = lf.Prior(facies, lf.MarkovChain(np.full((2, 2), 0.5)), 3, 5.4)
    data = lf.simulate(thesis_seismic(3, noise=0.015), prior.mean([0, 1, 1]), seed=0)
    assert lf.invert(prior, [data], properties=False).map_facies.tolist() == [0, 1, 1]


def test_a_user_s_transposed_jacobian_is_refused():
    class Transposed:
        observed, noise = np.zeros(3), 1.0

        def response(self, model):
            return model[:3, 0]

        def jacobian(self, model):
            return np.ones((model.size, 3))

    with pytest.raises(ValueError, match="a row of 20 derivatives"):
        lf.invert(FIVE, [Transposed()])
