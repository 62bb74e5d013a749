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
# Refinement ends when the columns left, and those of the latest round, hold so little probability.
_UNREFINED, _LATEST, _MOST_REFINED = 1e-3, 0.05, 8192


def require_enumerable(prior: Prior) -> None:
    count = prior.chain.count_columns(prior.layers)
    if count > MOST_COLUMNS:
        amount = f"{count:,}" if count < 1e12 else f"over 10^{len(str(count)) - 1}"
        raise ValueError(
            f"{prior.layers} layers make {amount} columns, and an enumeration takes at most "
            f'{MOST_COLUMNS:,}: use the method "mcmc"'
        )


def admissible_columns(prior: Prior) -> tuple[Array, Array]:
    """Every column of non-zero prior probability, and the logarithm of that probability.

    The top layer changes fastest, so the CSEM sweep, which runs upward, reuses most of its work.
    """
    require_enumerable(prior)
    chain = prior.chain
    possible = [chain.initial > 0]
    for _ in range(prior.layers - 1):
        possible.append(possible[-1] @ (chain.transitions > 0))
    with np.errstate(divide="ignore"):  # a row for each facies below, and one for the bottom
        steps = np.log(np.vstack([chain.transitions.T, np.ones(len(chain.initial))]))
    columns, log_prior, below = np.zeros((1, prior.layers), np.int8), np.zeros(1), np.array([-1])
    for layer in reversed(range(prior.layers)):
        parent, facies = np.nonzero((np.isfinite(steps) & possible[layer])[below])
        columns = columns.take(parent, axis=0)
        log_prior = log_prior[parent] + steps[below[parent], facies]
        columns[:, layer] = below = facies
    return columns, log_prior + np.log(chain.initial[below])


def enumerate_posteriors(likelihood: Likelihood, progress: bool) -> Iterator[Posterior]:
    """One posterior for each station. Each column's covariance is factored once for them all."""
    prior = likelihood.problem.prior
    columns, log_prior = admissible_columns(prior)
    with tqdm(total=len(columns), unit="column", unit_scale=True, disable=not progress) as bar:
        linearized = likelihood.linearized(columns, bar.update)
    traits = _traits(columns, prior) if likelihood.is_refined else columns
    for station in range(linearized.shape[1]):
        log_joint = linearized[:, station] + log_prior
        diagnostics: dict[str, object] = {"method": "exact", "columns": len(columns)}
        if likelihood.is_refined:
            log_joint, done = _refine(likelihood, station, columns, log_prior, log_joint, traits)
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


def _traits(columns: Array, prior: Prior) -> Array:
    """Each column's facies pair at every interface, and its amount of pay, as numbers all apart."""
    count, wide = len(prior.names), columns.T.astype(np.int32)
    pairs = (np.arange(prior.layers - 1, dtype=np.int32)[:, None] * count + wide[:-1]) * count
    amounts = (prior.layers - 1) * count**2 + prior.pay[wide].sum(axis=0, dtype=np.int32)
    return np.vstack([pairs + wide[1:], amounts])


def _refine(
    likelihood: Likelihood,
    station: int,
    columns: Array,
    log_prior: Array,
    screen: Array,
    traits: Array,
) -> tuple[Array, Array]:
    """Refine the most probable columns, in doubling rounds, until the rest hardly matter.

    The linearized ``screen`` errs most by the amount of pay, and by the facies at a strong
    reflector. So the best column with each such trait is refined first, and a regression on the
    traits corrects the screen for the columns that are left.
    """
    best = np.full(traits.max() + 1, -np.inf)
    for row in traits:
        np.maximum.at(best, row, screen)
    chosen = np.unique(np.concatenate([np.flatnonzero(screen == best[row]) for row in traits]))
    chosen = np.union1d(chosen[:_MOST_REFINED], _largest(screen, 32))
    refined, done = np.zeros(len(columns)), np.zeros(len(columns), bool)
    log_joint = screen
    while True:
        refined[chosen] = likelihood.refined(columns[chosen], station) + log_prior[chosen]
        done[chosen] = True
        surprises = refined[chosen] - log_joint[chosen]
        # Where the correction has just been far too low, the columns left may matter after all.
        doubt = np.clip(surprises.max() - np.median(surprises) - 4, 0, 700)
        known = np.flatnonzero(done)
        errors, peak = refined[known] - screen[known], refined[known].max()
        design = np.zeros((len(known), len(best)))
        np.put_along_axis(design, traits[:, known].T, 1, axis=1)
        weighted = design.T / (1 + (peak - refined[known]) / 10) ** 2
        offset = errors[refined[known].argmax()]
        terms = np.linalg.solve(
            weighted @ design + 0.01 * np.eye(len(best)), weighted @ (errors - offset)
        )
        log_joint = screen + offset
        for row in traits:
            log_joint += terms.take(row)
        # The latest round is most like the columns left: match the probability that it holds.
        log_joint += np.logaddexp.reduce(refined[chosen]) - np.logaddexp.reduce(log_joint[chosen])
        log_joint[known] = refined[known]
        weights = np.exp(log_joint - log_joint.max())
        left, total = weights[~done].sum() * np.exp(doubt), weights.sum()
        settled = left <= _UNREFINED * total and weights[chosen].sum() <= _LATEST * total
        count = min(len(known), _MOST_REFINED - len(known), len(columns) - len(known))
        if settled or count <= 0:
            return log_joint, done
        chosen = _largest(np.where(done, -np.inf, log_joint), count)


def _largest(values: Array, count: int) -> Array:
    return np.sort(np.argpartition(values, -min(count, len(values)))[-count:])
