"""Drive the compiled chains: keep their table of columns, and compute what they wait for."""

from collections.abc import Sequence

import numpy as np

from lithofluid._checks import Array
from lithofluid.inference import chain_kernel as kernel
from lithofluid.inference.likelihood import Likelihood


class ChainRunner:
    """Chains from ``starts`` (chains, rungs, layers), each on one of the ``stations``.

    The table holds each station's linearized likelihood, and after those its refined one.
    """

    def __init__(
        self,
        likelihood: Likelihood,
        stations: Sequence[int],
        starts: Array,
        powers: Array,
        generators: Sequence[np.random.Generator],
        *,
        thesis: bool,
    ) -> None:
        self.likelihood, prior = likelihood, likelihood.problem.prior
        self.stations = len(likelihood.observations.values)
        self.evaluations = np.zeros(2, int)  # linearized and refined
        guide = np.tile(prior.chain.transitions, (prior.layers, 1, 1))
        guide[0] = prior.chain.initial
        self.prior_guide, (count, rungs, layers) = guide, starts.shape
        self.table = self._new_table(4096, layers)
        states = kernel.slots_of(self.table, starts.reshape(-1, layers).astype(np.int8), guide)
        states = states.reshape(count, rungs)
        kinds = np.add.outer(stations, [0, self.stations * likelihood.is_refined])
        self.chains = kernel.Chains(
            states,
            states.copy(),
            np.zeros(states.shape),
            kinds,
            np.zeros(count, np.int64),
            np.zeros(count, np.int64),
            np.array([g.integers(2**64, size=1, dtype=np.uint64) for g in generators]),
            powers.copy(),
            np.tile(guide, (rungs + 1, 1, 1, 1)),
            thesis,
        )
        self._compute(np.column_stack([states.ravel(), np.repeat(kinds[:, 0], rungs)]))
        self._compute(np.column_stack([states[:, 0], kinds[:, 1]]))

    def run(self, steps: int) -> Array:
        """Take more steps, and return the slots (chains, steps, rungs) that they visit."""
        states = self.chains.states
        trace = np.empty((len(states), steps, states.shape[1]), np.int32)
        self.chains.steps[:] = 0
        while True:
            if self.table.used[0] + states.size > len(self.table.columns):
                self._grow()
            wanted = kernel.advance(self.chains, self.table, trace)
            if not len(wanted):
                return trace
            self._compute(wanted)

    def _compute(self, wanted: Array) -> None:
        groups: dict[int, set[int]] = {}
        values, columns = self.table.values, self.table.columns
        for slot, kind in wanted.tolist():
            if values[slot, kind] != values[slot, kind]:
                groups.setdefault(kind if kind >= self.stations else 0, set()).add(slot)
        for kind, group in groups.items():
            slots = sorted(group)
            if kind:
                new = values[slots, kind] = self.likelihood.refined(
                    columns[slots], kind - self.stations
                )
            else:
                new = values[slots, : self.stations] = self.likelihood.linearized(columns[slots])
            if np.isnan(new).any():
                raise FloatingPointError(
                    "a likelihood is not a number: is the noise far too small?"
                )
            self.evaluations[int(kind > 0)] += len(slots)

    def _new_table(self, slots: int, layers: int) -> kernel.Table:
        kinds = self.stations * (1 + self.likelihood.is_refined)
        return kernel.Table(
            np.empty((slots, layers), np.int8),
            np.empty(slots),
            np.full((slots, kinds), np.nan),
            np.full(2 * slots, -1, np.int64),
            np.zeros(1, np.int64),
        )

    def _grow(self) -> None:
        old, used = self.table, self.table.used[0]
        self.table = self._new_table(2 * len(old.columns), old.columns.shape[1])
        kernel.slots_of(self.table, old.columns[:used], self.prior_guide)
        self.table.values[:used] = old.values[:used]
