import numpy as np
import pytest

from lithofluid.inference import ConvergenceWarning
from lithofluid.methods import markov_field, single_loop
from lithofluid.methods._draws import recorded, run_in_rounds, summaries
from lithofluid.studies.thesis_survey import thesis_csem, thesis_seismic
from support import trials


def test_pore_thickness_counts_the_hydrocarbons_of_pay_layers_alone():
    fractions = np.tile([[0.2, 0.25], [0.3, 0.5]], (2, 1, 1))
    pay = np.array([[True, False], [True, True]])
    found = summaries(np.zeros((2, 2, 4)), fractions, pay, 10.0)["pore_thickness"]
    np.testing.assert_allclose(found.values, [1.5, 3.0])


@pytest.mark.filterwarnings("ignore::lithofluid.ConvergenceWarning")
@pytest.mark.parametrize(("method", "count"), [(single_loop, 1), (markov_field, 2)])
def test_a_seed_gives_the_same_chains_whatever_the_signs_of_eigenvectors(
    method, count, monkeypatch
):
    prior, surveys = trials.trial_prior(4), [thesis_seismic(4, noise=0.01), thesis_csem()]
    data = trials.draw_cases(prior, surveys, 1, 0)[0].data[:count]
    plain, eigh = method(prior, data, seed=0, steps=60), np.linalg.eigh
    monkeypatch.setattr(np.linalg, "eigh", lambda matrix: (eigh(matrix)[0], -eigh(matrix)[1]))
    flipped = method(prior, data, seed=0, steps=60)
    np.testing.assert_allclose(flipped.properties["vp"].means, plain.properties["vp"].means)


class Counter:
    """Two chains whose draws are the numbers of their steps."""

    def __init__(self):
        self.calls, self.judged = [], []

    def advance(self, start, stop, thin):
        self.calls.append((start, stop))
        draws = [step for step in range(start, stop) if step % thin == 0]
        assert len(draws) == recorded(start, stop, thin)
        return [np.tile(draws, (2, 1))]

    def run(self, agree_from, steps, max_steps=None):
        def r_hat(draws):
            self.judged.extend(draws[0])
            return 1.0 if draws.min() >= agree_from else 2.0

        options = {"steps": steps, "max_steps": max_steps, "limit": 1.1}
        return run_in_rounds("counter", self.advance, r_hat, **options)


@pytest.mark.parametrize("steps", [21, 333, 1000, 6001])
def test_rounds_double_until_the_chains_agree_and_judge_no_draw_twice(steps):
    counter = Counter()
    (history,), (kept,), facts = counter.run(3 * steps, steps)
    assert counter.calls == [(0, steps), *((n * steps, 2 * n * steps) for n in (1, 2, 4))]
    assert len(set(counter.judged)) == len(counter.judged)
    assert (facts["steps"], facts["burn_in"], facts["converged"]) == (8 * steps, 4 * steps, True)
    np.testing.assert_array_equal(history[0], np.arange(0, 8 * steps, history[0, 1]))
    np.testing.assert_array_equal(kept[0], history[0, history[0] >= 4 * steps])
    assert min(8 * steps, 500) <= history.shape[1] <= 1000


@pytest.mark.parametrize(("max_steps", "run"), [(None, 1600), (100, 100), (799, 400)])
def test_no_round_passes_the_limit(max_steps, run):
    with pytest.warns(ConvergenceWarning, match=f"after {run:,} steps.*max_steps={16 * run}"):
        facts = Counter().run(np.inf, 100, max_steps)[2]
    assert (facts["steps"], facts["converged"]) == (run, False)


def test_a_limit_under_the_first_round_is_refused():
    with pytest.raises(ValueError, match=r"max_steps must be .* at least 100, got 50"):
        Counter().run(0, 100, 50)
