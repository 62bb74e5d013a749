"""The prior and the stand-in likelihood that the compiled moves evaluate, and their arrays.

A *state* holds ln(Vp, Vs, density, resistivity) layer by layer, and then the nuisances. The
stand-in is quadratic in *features*: the state with resistivity in place of its logarithm, followed
by each layer's conductivity. Its elastic and electric features do not interact. It is given by its
``curvature`` (features, features), and by its gradient where all features are zero.
"""

import math
from collections.abc import Sequence

import numpy as np

from lithofluid._checks import Array
from lithofluid._compile import compiled
from lithofluid.priors import Gaussian

RESISTIVITY = 3  # its place among a layer's four unknowns

# The rows of ``work``, which a walk passes to its moves. They are one array for the sake of speed.
WORK_ROWS = 7
CURRENT = 0  # the state
TRIAL = 1  # the state that a move proposes; between moves, the same as the current one
GRADIENT = 2  # of the stand-in by the features, at the current state
FEATURES = 3  # room for features, or for their changes
STEP = 4  # the direction of a move, for the unknowns that it changes
SAVED, SAVED_GRADIENT = 5, 6  # where to return if the exact likelihood refuses some moves

_ROCK = [("precision", float, (4, 4)), ("mean", float, 4), ("std", float, 4), ("log_peak", float)]


def rock_records(gaussians: Sequence[Gaussian]) -> Array:
    """``rocks``: a record of each lithotype's Gaussian."""
    fields = [(one.precision, one.mean, one.std, one.log_density(one.mean)) for one in gaussians]
    return np.array(fields, dtype=_ROCK)


def features(states: Array, layers: int) -> Array:
    """The features of some states, (states, unknowns + layers)."""
    resistivities = np.exp(states[:, RESISTIVITY : 4 * layers : 4])
    values = np.hstack([states, 1 / resistivities])
    values[:, RESISTIVITY : 4 * layers : 4] = resistivities
    return values


@compiled
def layer_of(unknown: int) -> int:
    return unknown >> 2  # unknown // 4, without the test of its sign


@compiled
def property_of(unknown: int) -> int:
    return unknown & 3


@compiled
def resistivity_of(layer: int) -> int:
    """The place of a layer's resistivity among the unknowns."""
    return 4 * layer + RESISTIVITY


@compiled
def log_density(rocks: Array, label: int, state: Array, layer: int) -> float:
    """The prior of one layer's properties, if it has the lithotype ``label``."""
    rock, total = rocks[label], 0.0
    for i in range(4):
        row = 0.0
        for j in range(4):
            row += rock.precision[i, j] * (state[4 * layer + j] - rock.mean[j])
        total += row * (state[4 * layer + i] - rock.mean[i])
    return rock.log_peak - total / 2


@compiled
def stand_in_value(curvature: Array, gradient_at_zero: Array, work: Array, layers: int) -> float:
    """The stand-in at the current state. This also sets the gradient there."""
    size, value = len(curvature), 0.0
    for j in range(size - layers):
        work[FEATURES, j] = work[CURRENT, j]
    for k in range(layers):
        resistivity = math.exp(work[CURRENT, resistivity_of(k)])
        work[FEATURES, resistivity_of(k)] = resistivity
        work[FEATURES, size - layers + k] = 1 / resistivity
    for j in range(size):
        gradient = gradient_at_zero[j]
        for i in range(size):
            gradient -= curvature[j, i] * work[FEATURES, i]
        work[GRADIENT, j] = gradient
        value += work[FEATURES, j] * (gradient_at_zero[j] + gradient) / 2
    return value


@compiled
def _feature_changes(work: Array, index: Array, count: int, layers: int) -> int:
    """Write the change of the features at ``index[:count]``, and return how many change.

    The conductivities among them are appended to ``index``.
    """
    size, total = work.shape[1], count
    for n in range(count):
        j = index[n]
        work[FEATURES, n] = work[TRIAL, j] - work[CURRENT, j]
        if j < 4 * layers and property_of(j) == RESISTIVITY:
            old, new = math.exp(work[CURRENT, j]), math.exp(work[TRIAL, j])
            work[FEATURES, n], work[FEATURES, total] = new - old, 1 / new - 1 / old
            index[total] = size - layers + layer_of(j)
            total += 1
    return total


@compiled
def trial_gain(curvature: Array, work: Array, index: Array, count: int, layers: int) -> float:
    """The stand-in's rise from the current state to the trial. They differ at ``index[:count]``."""
    gain = 0.0
    for n in range(_feature_changes(work, index, count, layers)):
        j, change = index[n], work[FEATURES, n]
        row = curvature[j, j] * change / 2
        for m in range(n):
            row += curvature[j, np.uint64(index[m])] * work[FEATURES, m]
        gain += change * (work[GRADIENT, j] - row)
    return gain


@compiled
def accept_trial(curvature: Array, work: Array, index: Array, count: int, layers: int) -> None:
    """Make the move that ``trial_gain`` weighs, and keep the gradient up to date."""
    for n in range(_feature_changes(work, index, count, layers)):
        j, change = index[n], work[FEATURES, n]
        if n < count:
            work[CURRENT, j] = work[TRIAL, j]
        for i in range(len(curvature)):
            work[GRADIENT, i] -= curvature[j, i] * change
