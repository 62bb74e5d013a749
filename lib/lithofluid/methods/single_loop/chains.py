"""Several chains, which continue from one round to the next."""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial

import numpy as np
from tqdm import tqdm

from lithofluid._checks import Array
from lithofluid.inference import DataSet
from lithofluid.methods._data import Gathers
from lithofluid.methods._draws import recorded
from lithofluid.methods._priors import layer_probabilities
from lithofluid.methods.single_loop.guide import fit_guide, linear_rocks
from lithofluid.methods.single_loop.kernel import Model, State, walk
from lithofluid.methods.single_loop.model_kernel import Survey
from lithofluid.methods.single_loop.rocks import tabulate
from lithofluid.priors import Prior

_TOP_MISFIT = 30.0  # that of a typical draw from the prior, as the ladder's top rung feels it


class Chains:
    """The first round runs without tempering, which is enough wherever the guide is good.

    ``counts`` are those of ``guided_moves``, over all chains, in the draws last kept.
    """

    def __init__(
        self,
        prior: Prior,
        data_sets: Sequence[DataSet],
        correlation: Array,
        generators: Sequence[np.random.Generator],
        executor: Executor | None,
        progress: bool,
    ) -> None:
        """The first generator sets up, and each of the others drives a chain."""
        generator, rocks = generators[0], tabulate(prior, correlation)
        linear = linear_rocks(rocks, generator)
        background = layer_probabilities(prior).mean(axis=0) @ linear[0]
        self.gathers = Gathers("single_loop", data_sets, prior.layers, background)
        guide, prior_misfit = fit_guide(prior, rocks, self.gathers, background, linear, generator)

        top_power = _TOP_MISFIT / max(prior_misfit, _TOP_MISFIT)
        rungs = 1 + int(np.ceil(-np.log2(top_power)))  # each about halves the power
        self.model = Model(rocks, _survey(self.gathers), guide, np.geomspace(1, top_power, rungs))
        self.states = []
        for own in generators[1:]:
            columns = prior.chain.sample(prior.layers, rungs, seed=own)
            deviates = rocks.root @ own.standard_normal((rungs, prior.layers, 6))
            self.states.append(State(columns, deviates, np.ones(1), own))
        self.map = executor.map if executor else map
        self.progress, self.rungs, self.counts = progress, 1, np.zeros(3, int)

    def advance(self, start: int, stop: int, thin: int) -> tuple[Array, Array]:
        """The columns and the rock values of a round, as ``run_in_rounds`` wants them."""
        if start and self.rungs < len(self.model.powers):
            self.rungs = len(self.model.powers)
            self._run(0, start // 2, start, "starting to temper")  # the ladder's own burn-in
        return self._run(start, stop, thin, f"to {stop:,} steps")

    def _run(self, start: int, stop: int, thin: int, label: str) -> tuple[Array, Array]:
        run = partial(_continue, self.model, self.rungs, (start, stop, thin))
        walks, count = self.map(run, self.states), len(self.states)
        done = tqdm(walks, label, total=count, unit="chain", disable=not self.progress)
        states, columns, values, counts = zip(*done, strict=True)
        self.states, self.counts = list(states), np.sum(counts, axis=0)
        return np.array(columns), np.array(values)


def _continue(
    model: Model, rungs: int, steps: tuple[int, int, int], state: State
) -> tuple[State, Array, Array, tuple[int, int, int]]:
    """The state is returned because another process would have changed only its own copy."""
    shape = recorded(*steps), state.columns.shape[1]
    columns, values = np.empty(shape, np.int8), np.empty((*shape, 6))
    counts = walk(model, rungs, state, *steps, columns, values)
    return state, columns, values, counts


def _survey(gathers: Gathers) -> Survey:
    is_correlated = np.tril(gathers.noise.covariance, -1).any()
    whitener = gathers.noise.whitener() if is_correlated else 1 / gathers.noise.std[None]
    incidence = np.c_[np.sin(gathers.angles) ** 2, np.cos(gathers.angles)]
    arrays = incidence, gathers.starts, gathers.pulses, np.exp(gathers.outside), gathers.observed
    return Survey(*(np.array(array, order="C") for array in (*arrays, whitener)))
