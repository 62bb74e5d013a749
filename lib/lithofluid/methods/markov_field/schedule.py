"""What the chains do in each round: burn in, run on, and climb a ladder if they have disagreed."""

from collections.abc import Sequence

import numpy as np
from tqdm import trange

from lithofluid._checks import Array
from lithofluid.methods.markov_field.chains import Chains
from lithofluid.methods.markov_field.likelihood import Term

_ADAPTATIONS = 10
_FIRST_POWER = 1e-3
_RUNGS = 8
_HISTORY = 300  # about the most states of a burn-in that are stored, to adapt to


class Schedule:
    """Runs ``chains`` on all ``terms``. The first burn-in starts with the ``early`` ones alone."""

    def __init__(
        self, chains: Chains, terms: Sequence[Term], early: Sequence[Term], progress: bool
    ) -> None:
        self.chains, self.terms, self.early, self.progress = chains, terms, early, progress
        self.acceptance = 0.0  # in the latest round, after burn-in

    def advance(self, start: int, stop: int, thin: int) -> list[Array]:
        """The columns, states and noise levels of one round, as ``run_in_rounds`` asks for them."""
        chains, draws, moved = self.chains, [], []
        if start:
            # New copies must settle, and their ladder adapt, before any draw counts.
            chains.temper(_RUNGS)
            burn_in = _BurnIn(chains, self.terms, self.terms, start // 3, ramp=0)
            for step in trange(burn_in.steps, unit="step", disable=not self.progress):
                burn_in.step(step)
        else:
            burn_in = _BurnIn(chains, self.terms, self.early, stop // 2, ramp=0.6)
        cold = slice(None, None, chains.ladder.rungs)
        for step in trange(start, stop, unit="step", disable=not self.progress):
            if step < stop // 2:
                burn_in.step(step)
            else:
                moved.append(chains.step(1.0)[cold])
            if step % thin == 0:
                state = chains.columns, chains.states, chains.levels
                draws.append([values[cold].copy() for values in state])
        self.acceptance = float(np.mean(moved))
        return [np.stack(values, axis=1) for values in zip(*draws, strict=True)]


class _BurnIn:
    """Steps during which the chains adapt. Over a share ``ramp`` of them, data come in gently."""

    def __init__(
        self, chains: Chains, terms: Sequence[Term], early: Sequence[Term], steps: int, ramp: float
    ) -> None:
        self.chains, self.terms, self.early = chains, terms, early
        self.steps, self.ramp_steps = steps, ramp * steps
        self.history = [chains.states.copy()]

    def step(self, step: int) -> None:
        if step % -(-self.steps // _ADAPTATIONS) == 0:
            recent = np.stack(self.history[2 * len(self.history) // 3 :], axis=1)
            self.chains.adapt(self.early if step < self.ramp_steps / 2 else self.terms, recent)
        remaining = 1 - step / self.ramp_steps if step < self.ramp_steps else 0
        self.chains.step(_FIRST_POWER**remaining)
        if step % -(-self.steps // _HISTORY) == 0:
            self.history.append(self.chains.states.copy())
