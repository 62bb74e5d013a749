"""One Markov chain over facies, petrophysics and elastic properties, by parallel tempering.

The chain is the foot of a ladder. Each higher *rung* holds a copy that raises the likelihood to a
lower power, and so roams more freely. Neighbours swap states, which frees a chain that is trapped.
"""

import math
from typing import NamedTuple

import numpy as np

from lithofluid._checks import Array
from lithofluid._compile import compiled
from lithofluid.methods.single_loop.guided_kernel import DEVIATE_MOVES, Guide, guided_moves
from lithofluid.methods.single_loop.local_kernel import local_moves
from lithofluid.methods.single_loop.model_kernel import Rocks, Survey, rock_values


class Model(NamedTuple):
    """What all chains share."""

    rocks: Rocks
    survey: Survey
    guide: Guide
    powers: Array  # of the likelihood on each rung, from 1 down


class State(NamedTuple):
    """Where a chain stands. It changes in place."""

    columns: Array  # (rungs, layers)
    deviates: Array  # (rungs, layers, 6)
    stride: Array  # one number, for the guided moves
    generator: np.random.Generator


@compiled
def _swap(columns: Array, deviates: Array, misfits: Array, rung: int) -> None:
    """Exchange the states of a rung and the next."""
    above = rung + 1
    misfits[rung], misfits[above] = misfits[above], misfits[rung]
    for k in range(columns.shape[1]):
        columns[rung, k], columns[above, k] = columns[above, k], columns[rung, k]
        for n in range(6):
            lower, upper = deviates[rung, k, n], deviates[above, k, n]
            deviates[rung, k, n], deviates[above, k, n] = upper, lower


@compiled
def walk(
    model: Model,
    rungs: int,
    state: State,
    start: int,
    stop: int,
    thin: int,
    drawn_columns: Array,
    drawn_values: Array,
) -> tuple[int, int, int]:
    """Move the lowest ``rungs``, and record the chain's column and rocks at every thin-th step.

    Steps before ``stop // 2`` anneal and tune the stride. Returns the counts of ``guided_moves``
    over the others.
    """
    (rocks, survey, guide, powers), (columns, deviates, stride, generator) = model, state
    misfits, burn_in = np.empty(rungs), stop // 2
    proposed = changed = moved = row = 0
    for step in range(start, stop):
        annealing = 0.02 ** max(0.0, 1 - 2 * step / burn_in)
        for rung in range(rungs):
            power = annealing * powers[rung]
            finest = math.sqrt(min(1.0, powers[-1] / power))
            misfits[rung] = local_moves(
                rocks, survey, columns[rung], deviates[rung], power, finest, generator
            )
        for rung in range(step % 2, rungs - 1, 2):
            gain = 0.5 * (powers[rung] - powers[rung + 1]) * (misfits[rung] - misfits[rung + 1])
            if math.log(generator.random()) < annealing * gain:
                _swap(columns, deviates, misfits, rung)
        column, own = columns[0], deviates[0]
        counts = guided_moves(
            rocks, survey, guide, column, own, misfits[0], stride[0], annealing, generator
        )
        if step < burn_in:
            surplus = counts[2] - 0.3 * DEVIATE_MOVES
            stride[0] = min(1.0, stride[0] * math.exp(surplus / math.sqrt(step + 25)))
        else:
            proposed, changed, moved = proposed + counts[0], changed + counts[1], moved + counts[2]
        if step % thin == 0:
            for k in range(len(column)):
                drawn_columns[row, k] = column[k]
            rock_values(rocks, column, own, drawn_values[row])
            row += 1
    return proposed, changed, moved
