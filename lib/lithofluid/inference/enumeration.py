"""The exact posterior: equations 4.1 and 4.2 over every column that the prior allows."""

from collections.abc import Iterator

import numpy as np
from tqdm import tqdm

from lithofluid._checks import Array
from lithofluid.inference.likelihood import Likelihood
from lithofluid.inference.posterior import Posterior
from lithofluid.priors import Prior

MOST_COLUMNS = 20_000_000
_NEGLIGIBLE = 1e-9  # the most probability that a posterior's list of columns leaves out
_UNREFINED, _MOST_REFINED = 1e-3, 8192


def require_enumerable(prior: Prior) -> None:
    count = prior.chain.count_columns(prior.layers)
    if count > MOST_COLUMNS:
        amount = f"{count:,}" if count < 1e12 else f"over 10^{len(str(count)) - 1}"
        raise ValueError(
            f"{prior.layers} layers make {amount} columns, and an enumeration takes at most "
            f'{MOST_COLUMNS:,}: use the method "mcmc"'
        )


def admissible_columns(prior: Prior) -> tuple[Array, Array]:
    """Every column of non-zero prior probability, and the logarithm of that probability."""
    require_enumerable(prior)
    with np.errstate(divide="ignore"):
        steps = np.log(np.vstack([prior.chain.transitions, prior.chain.initial]))
    columns, log_prior, last = np.zeros((1, prior.layers), np.int8), np.zeros(1), np.array([-1])
    for layer in range(prior.layers):
        parent, facies = np.nonzero(np.isfinite(steps)[last])
        columns, log_prior = (
            columns.take(parent, axis=0),
            log_prior[parent] + steps[last[parent], facies],
        )
        columns[:, layer] = last = facies
    return columns, log_prior


def enumerate_posteriors(likelihood: Likelihood, progress: bool) -> Iterator[Posterior]:
    """One posterior for each station. Each column's covariance is factored once for them all."""
    prior = likelihood.problem.prior
    columns, log_prior = admissible_columns(prior)
    with tqdm(total=len(columns), unit="column", unit_scale=True, disable=not progress) as bar:
        linearized = likelihood.linearized(columns, bar.update)
    pay = prior.pay[columns].sum(axis=1)
    for station in range(linearized.shape[1]):
        log_joint = linearized[:, station] + log_prior
        diagnostics: dict[str, object] = {"method": "exact", "columns": len(columns)}
        if likelihood.is_refined:
            log_joint, done = _refine(likelihood, station, columns, log_prior, log_joint, pay)
        peak = log_joint.max()
        weights = np.exp(log_joint - peak)
        total = weights.sum()
        if likelihood.is_refined:
            diagnostics["refined_columns"] = int(done.sum())
            diagnostics["unrefined_probability"] = float(weights[~done].sum() / total)
        kept = weights > _NEGLIGIBLE * total / len(columns)
        yield Posterior(
            prior.names,
            prior.pay,
            prior.thickness,
            columns[kept],
            weights[kept],
            log_evidence=float(peak + np.log(total)),
            diagnostics=diagnostics,
        )


def _refine(
    likelihood: Likelihood,
    station: int,
    columns: Array,
    log_prior: Array,
    screen: Array,
    pay: Array,
) -> tuple[Array, Array]:
    """Refine the most probable columns, in doubling rounds, until the rest hardly matter.

    The linearization errs most by the amount of pay. So a few columns of every amount are refined
    first, and the columns left are corrected as the latest of their own amount were.
    """
    groups = [np.flatnonzero(pay == amount) for amount in np.unique(pay)]
    chosen = np.concatenate([group[_largest(screen[group], 4)] for group in groups])
    log_joint, done = screen.copy(), np.zeros(len(columns), bool)
    corrections = np.zeros(pay.max() + 1)
    while True:
        log_joint[chosen] = likelihood.refined(columns[chosen], station) + log_prior[chosen]
        done[chosen] = True
        for amount in np.unique(pay[chosen]):
            own = chosen[pay[chosen] == amount]
            total = np.logaddexp.reduce
            corrections[amount] = total(log_joint[own]) - total(screen[own])
        log_joint = np.where(done, log_joint, screen + corrections[pay])
        weights, count = np.exp(log_joint - log_joint.max()), done.sum()
        left = np.where(done, 0, weights)
        if left.sum() <= _UNREFINED * weights.sum() or count >= _MOST_REFINED:
            return log_joint, done
        chosen = _largest(left, min(count, _MOST_REFINED - count, np.count_nonzero(left)))


def _largest(values: Array, count: int) -> Array:
    return np.sort(np.argpartition(values, -min(count, len(values)))[-count:])
