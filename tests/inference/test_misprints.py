"""Why the library departs from some equations as the thesis prints them."""

from dataclasses import replace

import numpy as np
import pytest
from oracles import Linear, drawn_case, reference_answer, reference_data, table_prior

import lithofluid as lf

PRIOR = table_prior(5)
COLUMN, MODEL, (SEISMIC, CSEM) = drawn_case(PRIOR, 1)


def test_the_printed_update_drifts_from_the_optimum():
    facies = lf.Facies("rock", lf.Gaussian(np.zeros(4), np.eye(4)))
    prior = lf.Prior([facies], lf.MarkovChain([[1]]), 1, 1.0)
    ours = lf.local_inversion(prior, [Linear(np.eye(4)[:1], np.ones(1))], [0]).mean[0, 0]
    printed = [0.0]
    for _ in range(3):
        printed.append(printed[-1] + 0.5 * (1 - printed[-1] + (printed[-1] - 0)))
    assert printed[1:] == pytest.approx([ours, 2 * ours, 3 * ours])
    assert ours == pytest.approx(0.5)


def test_the_printed_damping_moves_the_optimum():
    ours = lf.local_inversion(PRIOR, [SEISMIC], COLUMN)
    damped = replace(SEISMIC, noise=np.sqrt(SEISMIC.noise**2 + 0.01))
    printed = lf.local_inversion(PRIOR, [damped], COLUMN)
    shifts = (printed.mean - ours.mean).ravel() / np.sqrt(np.diag(ours.covariance))
    assert abs(shifts).max() > 0.5


def test_the_printed_residual_misses_the_response_s_offset():
    mean = PRIOR.mean(COLUMN)
    assert abs(CSEM.observed - CSEM.jacobian(mean) @ mean.ravel()).min() > 25
    assert abs(CSEM.observed - CSEM.response(mean)).max() < 1


def test_storing_only_accepted_columns_misses_the_posterior():
    options = {"method": "metropolis", "likelihood": "linearized", "properties": False}
    runs = lf.invert_many(PRIOR, [reference_data()] * 32, steps=10_000, seed=0, **options)
    chains = np.vstack([run.chains for run in runs])[:, 1000:]
    accepted = chains[:, 1:][np.diff(chains, axis=1).any(axis=2)]
    ours, printed = (
        lf.Posterior.from_samples(PRIOR.names, PRIOR.pay, 5.4, samples).facies_probability
        for samples in (chains, accepted)
    )
    expected = reference_answer()["facies_probability"]
    assert abs(printed - expected).max() > 3 * abs(ours - expected).max()


def test_the_printed_misfit_is_far_under_one_for_the_true_model():
    residual = (CSEM.observed - CSEM.response(MODEL)) / CSEM.noise
    assert np.linalg.norm(residual) / len(residual) < 0.15
    assert lf.invert(PRIOR, [CSEM], properties=False).fit["csem"].misfit == pytest.approx(
        1, abs=0.2
    )
