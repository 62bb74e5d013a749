from dataclasses import replace

import numpy as np
import pytest
from oracles import Linear, drawn_case, flat, table_prior
from scipy.optimize import least_squares

import lithofluid as lf
from lithofluid.studies.stand_ins import stand_in_wells
from lithofluid.studies.thesis_prior import thesis_prior


def linear_case():
    prior = table_prior(4, correlation_length=8)
    survey = Linear(np.random.default_rng(0).standard_normal((5, 16)), noise=0.3)
    column, _, data = drawn_case(prior, 1, [survey])
    return prior, column, data


def linear_solution(prior, data, column):
    mean, covariance = prior.mean(column).ravel(), prior.covariance(column)
    cross = data.matrix @ covariance
    gain = np.linalg.solve(cross @ data.matrix.T + data.noise**2 * np.eye(len(cross)), cross).T
    return mean + gain @ (data.observed - data.matrix @ mean), covariance - gain @ cross


def test_a_linear_local_inversion_has_its_closed_form_and_does_not_drift():
    prior, column, data = linear_case()
    solution, (mean, covariance) = (
        lf.local_inversion(prior, data, column),
        linear_solution(prior, data[0], column),
    )
    assert solution.mean.ravel() == pytest.approx(mean)
    assert solution.covariance == pytest.approx(covariance)


def test_the_local_inversion_reaches_the_undamped_optimum():
    prior = table_prior(6)
    column, _, data = drawn_case(prior, 4)
    factor = np.linalg.cholesky(prior.covariance(column))

    def model(white):
        return prior.mean(column) + (factor @ white).reshape(6, 4)

    def residuals(white):
        return np.concatenate(
            [white, *((d.observed - d.response(model(white))) / d.noise for d in data)]
        )

    solution = lf.local_inversion(prior, data, column)
    assert solution.mean == pytest.approx(model(least_squares(residuals, np.zeros(24)).x), abs=2e-3)
    assert solution.responses["csem"] == pytest.approx(data[1].response(solution.mean))
    assert solution.misfits["seismic"][-1] < solution.misfits["seismic"][0]


@pytest.mark.parametrize("likelihood", ["linearized", "refined"])
def test_the_mixture_is_the_posterior_average_of_local_solutions(likelihood):
    prior, _, data = linear_case()
    posterior = lf.invert(prior, data, likelihood=likelihood, seed=0)
    solutions = [linear_solution(prior, data[0], column) for column in posterior.columns]
    first = posterior.probabilities @ [mean for mean, _ in solutions]
    second = posterior.probabilities @ [mean**2 + np.diag(c) for mean, c in solutions]
    for i, name in enumerate(["vp", "vs", "density", "resistivity"]):
        mixture, spread = posterior.properties[name], np.sqrt(second - first**2)[i::4]
        mean = mixture.weights @ mixture.means
        std = np.sqrt(mixture.weights @ (mixture.means**2 + mixture.stds**2) - mean**2)
        assert (abs(mean - first[i::4]) < 0.05 * spread).all()
        assert std == pytest.approx(spread, rel=0.1)
    assert posterior.pore_thickness is None


def test_without_information_petrophysics_and_pore_thickness_are_the_prior_s():
    wells = thesis_prior([stand_in_wells()["WP1"]], 0.0)
    prior = replace(wells, layers=4, chain=lf.MarkovChain(np.eye(3), [0, 0, 1]))
    posterior, oil = lf.invert(prior, [flat(prior)], seed=0), prior.facies[2].petrophysical
    for i, name in enumerate(["porosity", "water_saturation"]):
        mixture = posterior.properties[name]
        assert mixture.mean == pytest.approx(oil.mean[i], abs=0.1 * oil.std[i])
        assert mixture.stds == pytest.approx(oil.std[i], rel=0.05)
    porosity, saturation, _ = oil.sample(20_000, seed=0).T
    pores = 5.4 * (porosity * (1 - saturation)).reshape(-1, 4).sum(axis=1)
    assert posterior.pore_thickness.mean == pytest.approx(pores.mean(), rel=0.04)
    assert posterior.pore_thickness.std == pytest.approx(pores.std(), rel=0.25)
