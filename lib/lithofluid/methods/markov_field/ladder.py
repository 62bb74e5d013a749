"""Parallel tempering: copies of a chain see the data ever more faintly, and trade their states.

Near a critical angle, the models that fit the data lie apart, and no small move leads from one to
another. A copy that barely sees the steep angles passes between them, and hands what it finds down
the ladder. Only the first copy samples the posterior. Chains never trade with each other, so R-hat
still compares independent runs.
"""

import numpy as np
from scipy.special import ndtri

from lithofluid._checks import Array

_WANTED_RATE = 0.3  # the share of the offered swaps that are made
_FIRST_GAP, _WIDEST_GAP = 0.7, 1.5  # in ln power, from one rung to the next


class Ladder:
    """The powers of the likelihood for ``rungs`` copies of each chain, listed chain by chain."""

    def __init__(self, chains: int, rungs: int) -> None:
        self.chains, self.rungs = chains, rungs
        self.turn = 0
        self._space(np.full(rungs - 1, _FIRST_GAP))

    def swap(self, log_likelihoods: Array, powers: Array, generator: np.random.Generator) -> Array:
        """Offer swaps between neighbouring rungs, and return whose state each copy now takes.

        ``log_likelihoods`` and their ``powers`` are (copies, parts of the data).
        Even and odd pairs take turns, so a state tends to keep its direction (Syed et al. 2022).
        """
        self.turn = 1 - self.turn
        pairs = np.arange(self.turn, self.rungs - 1, 2)
        cold = self.rungs * np.arange(self.chains)[:, None] + pairs
        hot = cold + 1
        changes = (powers[cold] - powers[hot]) * (log_likelihoods[hot] - log_likelihoods[cold])
        gain = changes.sum(axis=-1)
        swapped = -generator.standard_exponential(gain.shape) < gain
        self.offered[pairs] += self.chains
        self.made[pairs] += swapped.sum(axis=0)
        sources = np.arange(len(self.powers))
        sources[cold[swapped]], sources[hot[swapped]] = hot[swapped], cold[swapped]
        return sources

    def adapt(self) -> None:
        """Move the rungs so that all pairs swap equally often. For burn-in only."""
        rates = (self.made + _WANTED_RATE) / (self.offered + 1)
        # For a Gaussian log-likelihood, the gap is proportional to this quantile of the rate.
        stretch = ndtri(_WANTED_RATE / 2) / ndtri(rates / 2)
        self._space(np.minimum(self.gaps * stretch.clip(0.5, 2), _WIDEST_GAP))

    def _space(self, gaps: Array) -> None:
        self.gaps = gaps
        self.powers = np.tile(np.exp(-np.cumsum([0, *gaps])), self.chains)
        self.offered, self.made = np.zeros((2, len(gaps)))
