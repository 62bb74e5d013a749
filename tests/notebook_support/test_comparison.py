from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pytest

from lithofluid.inference import Mixture, Posterior
from lithofluid.studies.thesis_survey import thesis_csem, thesis_seismic
from support import trials
from support.methods import comparison
from support.methods.comparison import REFERENCE, Method
from support.methods.comparison_figures import columns_figure, scores_figure


@pytest.fixture(scope="module")
def prior():
    return trials.trial_prior(4)


@pytest.fixture(scope="module")
def cases(prior):
    surveys = [thesis_seismic(4, noise=0.01), thesis_csem()]
    return trials.draw_cases(prior, surveys, 3, 0, from_rocks=True)


def certain(prior, case, shift=0):
    """A posterior of one column: the truth, with every facies and fraction shifted."""
    properties = {
        name: Mixture([1], case.petrophysics[None, :, i] + 0.05 * shift, 0.01)
        for i, name in enumerate(["porosity", "water_saturation"])
    }
    column = (case.column[None] + shift) % 3
    return Posterior(prior.names, prior.pay, prior.thickness, column, [1], properties=properties)


def oracle(cases, *shifts):
    def solve(prior, stations, seed, shift):
        return (certain(prior, case, shift) for case in cases)

    return Method("seismic", solve, {f"shift {shift}": {"shift": shift} for shift in shifts})


def test_a_right_forecast_scores_best_and_a_wrong_one_worst(prior, cases):
    case = replace(cases[0], column=np.array([2, 2, 2, 0]))
    right, wrong = (comparison.score_case(case, certain(prior, case, shift)) for shift in (0, 1))
    keys = "accuracy", "brier", "pay_error", "pay_inside", "porosity_error", "porosity_inside"
    assert [right[key] for key in keys] == pytest.approx([1, 0, 0, 0.9, 0, 1])
    assert [wrong[key] for key in keys] == pytest.approx([0, 2, 3 * prior.thickness, 0, 0.05, 0])
    with pytest.raises(ValueError, match="from_rocks=True"):
        comparison.score_case(replace(case, petrophysics=None), certain(prior, case))


def test_tuning_picks_the_lowest_brier_score_and_gaps_are_paired(prior, cases):
    methods = {"rival": oracle(cases, 1, 0), REFERENCE: oracle(cases, 0, 1)}
    tuning = comparison.tune(methods, prior, cases, 0)
    assert tuning["chosen"].tolist() == [False, True, True, False]
    for settings, gap in (None, "2.00 ± 0.00"), ({"rival": "shift 0"}, "0.00 ± 0.00"):
        table = comparison.summarize(comparison.compare(methods, prior, cases, 0, settings))
        assert table.loc["rival", "Brier over refined"] == gap


def test_chain_scatter_gives_the_brier_score_of_monte_carlo_error():
    chains = np.random.default_rng(0).integers(3, size=(4, 100, 2000))
    assert comparison.chain_brier(chains) == pytest.approx(2 / 3 / 200, rel=0.05)


def test_the_reflectivity_method_changes_only_the_seismic_signal(prior, cases):
    layered = comparison.with_reflectivity(cases[0])
    assert layered.data[1] is cases[0].data[1]
    assert abs(layered.data[0].observed - cases[0].data[0].observed).max() > 1e-4
    uniform = replace(cases[0], model=prior.mean([0, 0, 0, 0]))
    noise = comparison.with_reflectivity(uniform).data[0].observed
    np.testing.assert_allclose(noise, cases[0].data[0].observed, atol=1e-9)


def test_the_baseline_is_the_prior(prior, cases):
    baseline = comparison.contenders(loop_steps=20, field_steps=20)["Prior alone"]
    found = next(baseline.run(prior, cases, 0))
    np.testing.assert_allclose(found.facies_probability[0], prior.chain.initial, atol=0.04)
    porosity = prior.chain.initial @ [own.petrophysical.mean[0] for own in prior.facies]
    assert found.properties["porosity"].mean[0] == pytest.approx(porosity, abs=0.005)


def test_every_method_gets_three_settings_and_is_scored_and_drawn(prior, cases):
    methods = comparison.contenders(loop_steps=20, field_steps=20, growth=1)
    assert [len(method.settings) for method in methods.values()] == [1] + 7 * [3]
    scores = comparison.compare(methods, prior, cases[:2], 0)
    assert np.isfinite(scores[list(comparison.SCORES)]).all(axis=None)
    iterative = ["Single-loop", "Gauss–Newton", "Markov field"]
    assert comparison.convergence(scores).index.tolist() == iterative
    labels = scores_figure({"convolution": scores}).axes[0].get_yticklabels()
    assert [label.get_text() for label in labels] == list(methods)
    figure = columns_figure([cases[0].column], {"oracle": [certain(prior, cases[0])]})
    assert [ax.get_title() for ax in figure.axes] == ["Truth", "oracle"]
    plt.close("all")
