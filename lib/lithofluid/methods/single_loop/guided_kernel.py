"""Moves of the whole column at once, which a linear-Gaussian *guide* keeps close to the data.

The guide pulls a *draw* from the prior towards the data, which under the guide makes it an exact
posterior draw. So a new column arrives with rock properties that already fit. Columns come from a
*scout*, a short walk on the guide with one covariance for all columns. Accepting by the ratio of
the guide's evidence to the scout's, and then of the exact likelihood to the guide's, keeps the
exact posterior however poor those two are.
"""

import math
from typing import NamedTuple

import numpy as np

from lithofluid._checks import Array
from lithofluid._compile import compiled
from lithofluid.methods.single_loop.column_kernel import propose_column
from lithofluid.methods.single_loop.model_kernel import Rocks, Survey, rock_values, trace

FACIES_MOVES, DEVIATE_MOVES = 2, 3  # in each step
SCOUT_STEPS = 5, 120  # the fewest and most small changes in one facies move


class Guide(NamedTuple):
    """A few combinations of the data, with unit noise, that are linear in the deviates."""

    observed: Array
    offsets: Array  # (layers, facies, combinations)
    sensitivity: Array  # to the deviates, (layers, facies, 6, combinations)
    scout_observed: Array  # as the first two, whitened by the data's mean covariance
    scout_offsets: Array


class Conditioned(NamedTuple):
    """The guide, for one column."""

    log_evidence: float
    sensitivity: Array  # of the guide's data to the deviates, (6 · layers, combinations)
    cross: Array  # the covariance of the deviates with those data
    factor: Array  # the Cholesky factor of the data's covariance
    residual: Array  # the data minus their prior mean


@compiled
def _scout(
    chain: Array, guide: Guide, column: Array, power: float, generator: np.random.Generator
) -> tuple[Array, float]:
    """The column at the end of a short walk, and the rise in the scout's log evidence."""
    offsets, here, new = guide.scout_offsets, column.copy(), column.copy()
    residual, size = guide.scout_observed.copy(), len(guide.scout_observed)
    for k in range(len(here)):
        for i in range(size):
            residual[i] -= offsets[k, here[k], i]
    uniforms, work = np.empty(len(here)), np.empty((len(here), chain.shape[1]))
    trial, rise, (fewest, most) = residual.copy(), 0.0, SCOUT_STEPS
    for _ in range(int(fewest * (most / fewest) ** generator.random())):
        if not propose_column(chain, here, new, uniforms, work, generator):
            continue
        for i in range(size):
            trial[i] = residual[i]
        for k in range(len(here)):
            if new[k] != here[k]:
                for i in range(size):
                    trial[i] += offsets[k, here[k], i] - offsets[k, new[k], i]
        change = 0.0
        for i in range(size):
            change += 0.5 * (residual[i] ** 2 - trial[i] ** 2)
        if math.log(generator.random()) < power * change:
            here, new, residual, trial, rise = new, here, trial, residual, rise + change
    return here, rise


@compiled
def _condition(rocks: Rocks, guide: Guide, column: Array) -> Conditioned:
    layers, size = len(column), len(guide.observed)
    sensitivity, residual = np.empty((6 * layers, size)), guide.observed.copy()
    for k in range(layers):
        own, offset = guide.sensitivity[k, column[k]], guide.offsets[k, column[k]]
        for i in range(size):
            residual[i] -= offset[i]
        for n in range(6):
            for i in range(size):
                sensitivity[6 * k + n, i] = own[n, i]
    cross = np.dot(rocks.correlation, sensitivity.reshape(layers, 6 * size)).reshape(
        6 * layers, size
    )
    factor, whitened, log_evidence = np.dot(sensitivity.T, cross), residual.copy(), 0.0
    for i in range(size):  # Cholesky's factor of the data's covariance, in place
        for j in range(i + 1):
            value = factor[i, j]
            for n in range(j):
                value -= factor[i, n] * factor[j, n]
            factor[i, j] = math.sqrt(value + 1) if i == j else value / factor[j, j]
        for n in range(i):
            whitened[i] -= factor[i, n] * whitened[n]
        whitened[i] /= factor[i, i]
        log_evidence -= 0.5 * whitened[i] ** 2 + math.log(factor[i, i])
    return Conditioned(log_evidence, sensitivity, cross, factor, residual)


@compiled
def _solve(factor: Array, vector: Array) -> None:
    """Divide ``vector`` by the covariance whose Cholesky factor is given, in place."""
    size = len(vector)
    for i in range(size):
        for n in range(i):
            vector[i] -= factor[i, n] * vector[n]
        vector[i] /= factor[i, i]
    for i in range(size - 1, -1, -1):
        for n in range(i + 1, size):
            vector[i] -= factor[n, i] * vector[n]
        vector[i] /= factor[i, i]


@compiled
def _pull(conditioned: Conditioned, draw: Array) -> tuple[Array, float]:
    """The deviates that the guide makes of a draw, and their misfit under the guide.

    ``draw`` holds the prior's deviates, and then noise for each of the guide's data.
    """
    _, sensitivity, cross, factor, residual = conditioned
    count, misfit = len(sensitivity), 0.0
    pull = np.dot(draw[:count], sensitivity)
    for i in range(len(pull)):
        pull[i] = residual[i] - pull[i] - draw[count + i]
    _solve(factor, pull)
    for i in range(len(pull)):
        misfit += (pull[i] + draw[count + i]) ** 2
    deviates = np.dot(cross, pull)
    for i in range(count):
        deviates[i] += draw[i]
    return deviates.reshape(count // 6, 6), misfit


@compiled
def _release(
    conditioned: Conditioned, deviates: Array, generator: np.random.Generator
) -> tuple[Array, float]:
    """Undo ``_pull``: a random one of the draws that give these deviates, and the guide's misfit.

    A draw's own noisy data are independent of what it is pulled to, so they come from the prior.
    """
    _, sensitivity, cross, factor, residual = conditioned
    count, size = len(sensitivity), len(residual)
    pull, draw, misfit = residual.copy(), np.empty(count + size), 0.0
    for j in range(size):
        normal = generator.standard_normal()
        for i in range(j, size):
            pull[i] -= factor[i, j] * normal
    _solve(factor, pull)
    flat = deviates.ravel()
    pulled, predicted = np.dot(cross, pull), np.dot(flat, sensitivity)
    for i in range(count):
        draw[i] = flat[i] - pulled[i]
    for i in range(size):
        draw[count + i] = residual[i] - predicted[i] - pull[i]
        misfit += (residual[i] - predicted[i]) ** 2
    return draw, misfit


@compiled
def _nudge(root: Array, draw: Array, stride: float, generator: np.random.Generator) -> Array:
    """A Crank–Nicolson step from ``draw``, which leaves the prior unchanged."""
    count, new, kept = 6 * len(root), np.empty(len(draw)), math.sqrt(1 - stride**2)
    for i in range(len(new)):
        new[i] = generator.standard_normal()
    smooth = np.dot(root, new[:count].reshape(len(root), 6)).ravel()
    for i in range(len(new)):
        new[i] = kept * draw[i] + stride * (smooth[i] if i < count else new[i])
    return new


@compiled
def guided_moves(
    rocks: Rocks,
    survey: Survey,
    guide: Guide,
    column: Array,
    deviates: Array,
    misfit: float,
    stride: float,
    power: float,
    generator: np.random.Generator,
) -> tuple[int, int, int]:
    """Move ``column`` and ``deviates``, whose exact misfit is given, in place.

    Returns the numbers of facies moves proposed and accepted, and of other moves accepted.
    """
    conditioned, values = _condition(rocks, guide, column), np.empty_like(deviates)
    draw, guide_misfit = _release(conditioned, deviates, generator)
    ratio, proposed, changed, moved = 0.5 * (guide_misfit - misfit), 0, 0, 0
    for move in range(DEVIATE_MOVES + FACIES_MOVES):
        new_column, candidate, new_draw = column, conditioned, draw
        if move < DEVIATE_MOVES:
            new_draw = _nudge(rocks.root, draw, stride, generator)
        else:
            new_column, rise = _scout(rocks.chain, guide, column, power, generator)
            if (new_column == column).all():
                continue
            candidate, proposed = _condition(rocks, guide, new_column), proposed + 1
            gain = candidate.log_evidence - conditioned.log_evidence - rise
            if math.log(generator.random()) >= power * gain:
                continue
        new_deviates, guide_misfit = _pull(candidate, new_draw)
        rock_values(rocks, new_column, new_deviates, values)
        new_ratio = 0.5 * (guide_misfit - trace(survey, values)[0])
        if math.log(generator.random()) < power * (new_ratio - ratio):
            conditioned, draw, ratio = candidate, new_draw, new_ratio
            moved, changed = moved + (move < DEVIATE_MOVES), changed + (move >= DEVIATE_MOVES)
            for k in range(len(column)):
                column[k] = new_column[k]
                for n in range(6):
                    deviates[k, n] = new_deviates[k, n]
    return proposed, changed, moved
