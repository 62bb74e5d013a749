"""Two samplers of facies columns: the thesis's, and one that runs until it has converged."""

import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from tqdm import tqdm

from lithofluid._checks import Array
from lithofluid.inference.chains import ChainRunner
from lithofluid.inference.likelihood import Likelihood
from lithofluid.inference.posterior import Posterior

R_HAT, MONTE_CARLO_ERROR = 1.01, 0.005
_CHAINS, _RUNGS, _KEPT_DRAWS = 8, 3, 4000
_MOST_STEPS = 500_000
_MOST_WORK = 2e12  # unknowns × data² × linearized likelihoods: some minutes on two cores
_REFINED_COST = 12  # in linearized likelihoods


class ConvergenceWarning(UserWarning):
    """A sampler stopped before its chains agreed."""


def metropolis(
    likelihood: Likelihood,
    generators: Sequence[np.random.Generator],
    steps: int | None,
    start: Array | None,
) -> Iterator[Posterior]:
    """Section 4.2.1, one chain for each station: windows drawn from the prior, and ratio 4.26.

    The chain starts with the first facies in every layer, and its first tenth is burn-in.
    """
    prior, steps = likelihood.problem.prior, steps or 2000
    if start is None:
        start = np.zeros(prior.layers, np.int8)
        if prior.chain.log_probability(start) == -np.inf:
            start = prior.chain.sample(prior.layers, 1, 0)[0]
    starts, stations = np.tile(start, (len(generators), 1, 1)), range(len(generators))
    runner = ChainRunner(likelihood, stations, starts, np.ones(1), generators, thesis=True)
    first = runner.chains.states.copy()
    for station, trace in enumerate(runner.run(steps)[:, :, 0]):
        diagnostics = {
            "method": "metropolis",
            "steps": steps,
            "burn_in": steps // 10,
            "moved": float(np.mean(np.diff(trace, prepend=first[station]) != 0)),
        }
        yield _posterior(runner, trace[steps // 10 :], trace[None], diagnostics)


def tempered(
    likelihood: Likelihood, generator: np.random.Generator, steps: int | None, progress: bool
) -> Posterior:
    """Parallel tempering from dispersed starts, until R-hat and the Monte Carlo error are small.

    During warm-up each rung learns where its facies change, and it then draws windows from that.
    """
    problem, prior = likelihood.problem, likelihood.problem.prior
    starts = prior.chain.sample(prior.layers, _CHAINS * _RUNGS, generator)
    powers = np.exp(-2.5 / np.sqrt(max(prior.layers, 8)) * np.arange(_RUNGS))
    ladders, generators = starts.reshape(_CHAINS, _RUNGS, -1), generator.spawn(_CHAINS)
    runner = ChainRunner(likelihood, [0] * _CHAINS, ladders, powers, generators, thesis=False)
    limit, unit = steps or _MOST_STEPS, 10 * max(prior.layers, 10)
    with tqdm(unit="step", unit_scale=True, disable=not progress) as bar:
        # The first round is annealed, so that chains settle into the best modes and not the nearest.
        for heat in 0.03, 0.1, 0.3:
            runner.chains.powers[:] = heat * powers
            runner.run(min(unit // 2, limit))
        runner.chains.powers[:] = powers
        for rounds in 1, 2, 4:
            _learn(runner, runner.run(min(rounds * unit, limit)))
        trace, more = np.empty((_CHAINS, 0), np.int32), min(10 * unit, limit)
        while True:
            trace = np.hstack([trace, runner.run(more)[:, :, 0]])
            bar.update(more)
            kept = trace[:, :: -(-trace.shape[1] // _KEPT_DRAWS)]
            r_hat, error = convergence(runner.table.columns[kept], len(prior.names))
            bar.set_postfix(r_hat=f"{r_hat:.3f}", error=f"{error:.4f}")
            converged, done = r_hat < R_HAT and error < MONTE_CARLO_ERROR, trace.shape[1]
            work = runner.evaluations @ [1, _REFINED_COST] * problem.unknowns * problem.size**2
            if converged or done >= limit or (steps is None and work > _MOST_WORK):
                break
            needed = max((error / MONTE_CARLO_ERROR) ** 2, (r_hat - 1) / (R_HAT - 1))
            growth = np.clip(1.2 * needed - 1, 0.25, 1 if 4 * work < _MOST_WORK else 0.25)
            more = min(int(growth * done), limit - done)
    if not converged:
        warnings.warn(
            f"the sampler stopped after {done:,} steps a chain with R-hat {r_hat:.3f} (wanted under "
            f"{R_HAT}) and a Monte Carlo error of {error:.4f} (wanted under {MONTE_CARLO_ERROR}): "
            "allow more steps",
            ConvergenceWarning,
            stacklevel=4,
        )
    diagnostics = {
        "method": "mcmc",
        "chains": _CHAINS,
        "steps": done,
        "r_hat": r_hat,
        "monte_carlo_error": error,
        "converged": converged,
        "columns": int(runner.evaluations[0]),
    }
    if likelihood.is_refined:
        diagnostics |= {"refined_columns": int(runner.evaluations[1]), "unrefined_probability": 0.0}
    return _posterior(runner, trace, kept, diagnostics)


def convergence(chains: Array, facies: int) -> tuple[float, float]:
    """The worst split R-hat and Monte Carlo error of any facies probability, by ArviZ."""
    from arviz_stats.base import array_stats

    if chains.shape[1] < 4:
        return np.inf, np.inf
    indicators = np.moveaxis(chains[..., None] == np.arange(facies), (0, 1), (2, 3))
    indicators = indicators.reshape(-1, *chains.shape[:2])
    varying = indicators[indicators.any(axis=(1, 2)) & ~indicators.all(axis=(1, 2))].astype(float)
    if not len(varying):
        return 1.0, 0.0
    with np.errstate(divide="ignore", invalid="ignore"):
        r_hat, error = array_stats.rhat(varying, method="split"), array_stats.mcse(varying)
    return float(np.nanmax(r_hat, initial=1.0)), float(np.nanmax(error, initial=0.0))


def _learn(runner: ChainRunner, trace: Array) -> None:
    """Blend the transitions that each rung has made into each layer with the prior's."""
    prior = runner.prior_guide
    layers, facies = prior.shape[:2]
    for rung in range(trace.shape[2]):
        slots, visits = np.unique(trace[:, trace.shape[1] // 3 :, rung], return_counts=True)
        columns = runner.table.columns[slots].astype(np.int64)
        above = np.pad(columns[:, :-1], ((0, 0), (1, 0)))
        cells = (np.arange(layers) * facies + above) * facies + columns
        counts = np.bincount(cells.ravel(), np.repeat(visits, layers), prior.size)
        blend = counts.reshape(prior.shape) / visits.sum() + 0.01 * prior
        runner.chains.guides[rung] = 0.95 * blend / blend.sum(axis=2, keepdims=True) + 0.05 * prior


def _posterior(
    runner: ChainRunner, counted: Array, shown: Array, diagnostics: dict[str, Any]
) -> Posterior:
    prior, columns = runner.likelihood.problem.prior, runner.table.columns
    slots, counts = np.unique(counted, return_counts=True)
    order = np.lexsort(columns[slots].T[::-1])  # slots depend on the other stations in the table
    return Posterior(
        prior.names,
        prior.pay,
        prior.thickness,
        columns[slots[order]],
        counts[order],
        diagnostics=diagnostics,
        chains=columns[shown],
    )
