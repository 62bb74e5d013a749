"""The compiled walk: random moves under the stand-in, corrected by the exact seismic likelihood."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from lithofluid._checks import Array
from lithofluid._compile import compiled
from lithofluid.methods.markov_field.conditionals import swendsen_wang, wolff
from lithofluid.methods.markov_field.moves import move_along, move_window
from lithofluid.methods.markov_field.seismic_kernel import keep_seismic, seismic_rise
from lithofluid.methods.markov_field.stand_in import (
    CURRENT,
    GRADIENT,
    SAVED,
    SAVED_GRADIENT,
    STEP,
    TRIAL,
    WORK_ROWS,
    layer_of,
    log_density,
    property_of,
    resistivity_of,
    stand_in_value,
)


class Target(NamedTuple):
    """What the moves sample: the prior, times each chain's stand-in raised to ``power``."""

    rocks: Array
    beta: float
    stand_ins: Array  # each chain's curvature and, in the last row, its gradient at zero
    power: float


class Blocks(NamedTuple):
    """The elastic and the electric unknowns, which move apart."""

    order: Array  # the elastic unknowns, and then the electric ones
    elastic: int  # how many the first are
    axes: Array  # in that order, a square root of each block's covariance in each chain's history


class ExactSeismic(NamedTuple):
    """The seismic data, as ``likelihood.Reflectivity`` describes them."""

    padding: Array
    spread: float
    angles: Array
    traces: Array  # each trace's quadratic form, under its stated noise
    trace_angles: Array  # its place among the angles
    weights: Array  # its weight in each chain


@compiled
def walk_all(
    target: Target,
    blocks: Blocks,
    seismic: ExactSeismic,
    moves: int,
    columns: Array,
    states: Array,
    generator: Generator,
) -> Array:
    """Move every chain in place, and return the rise of the log-likelihood that each used."""
    traces, rises = seismic.traces, np.empty(len(states))
    for chain in range(len(states)):
        forms = np.zeros((len(seismic.angles), traces.shape[1], traces.shape[2]))
        for trace, angle in enumerate(seismic.trace_angles):
            weight = seismic.weights[chain, trace]
            for i in range(traces.shape[1]):
                for j in range(traces.shape[2]):
                    forms[angle, i, j] += weight * traces[trace, i, j]
        labels, state = columns[chain], states[chain]
        rises[chain] = _walk(target, blocks, seismic, forms, chain, moves, labels, state, generator)
    return rises


@compiled
def _direction(
    rocks: Array,
    curvature: Array,
    power: float,
    axes: Array,
    order: Array,
    elastic: int,
    labels: Array,
    work: Array,
    index: Array,
    use_slice: bool,
    generator: Generator,
) -> int:
    """Put some unknowns in ``index`` and a ``STEP`` for them in ``work``, and return how many."""
    kind, layers, unknowns = generator.random(), len(labels), len(order)
    if kind < 0.2:  # a block: adaptive Metropolis, or a slice along one of its axes
        first, last = (0, elastic) if kind < 0.02 else (elastic, unknowns)
        count = last - first
        for n in range(count):
            index[n], work[STEP, n] = order[first + n], 0.0
        start = first + int(generator.random() * count) if use_slice else first
        for axis in range(start, start + 1 if use_slice else last):
            weight = 1.0 if use_slice else 2.38 * generator.standard_normal() / count**0.5
            for n in range(count):
                work[STEP, n] += weight * axes[axis, first + n]
    else:
        layer = int(generator.random() * layers)
        if kind < 0.4:  # one layer
            count = 4
            for n in range(4):
                index[n] = 4 * layer + n
        elif kind < 0.6 and layers > 1:  # two resistivities
            second = (layer + 1 + int(generator.random() * (layers - 1))) % layers
            count, index[0], index[1] = 2, resistivity_of(layer), resistivity_of(second)
        else:  # one unknown, most often an electric one
            first = 0 if kind < 0.8 else elastic
            count, index[0] = 1, order[first + int(generator.random() * (unknowns - first))]
        scale = 2.5 * math.exp(-3 * generator.random() ** 2)
        for n in range(count):
            j = index[n]
            if j < 4 * layers:
                precision = rocks[labels[layer_of(j)]].precision[property_of(j), property_of(j)]
            else:
                precision = 1 + power * curvature[j, j]
            work[STEP, n] = scale * generator.standard_normal() / math.sqrt(precision)
    return count


@compiled
def _walk(
    target: Target,
    blocks: Blocks,
    seismic: ExactSeismic,
    forms: Array,
    chain: int,
    moves: int,
    labels: Array,
    state: Array,
    generator: Generator,
) -> float:
    """Make about ``moves`` moves in place, and return the rise of the log-likelihood they used."""
    rocks, beta, power = target.rocks, target.beta, target.power
    curvature, gradient_at_zero = target.stand_ins[chain, :-1], target.stand_ins[chain, -1]
    order, elastic, axes = blocks.order, blocks.elastic, blocks.axes[chain]
    padding, spread, angles = seismic.padding, seismic.spread, seismic.angles
    layers, unknowns, size = len(labels), len(state), len(curvature)
    work, factor = np.zeros((WORK_ROWS, size)), np.empty((2, elastic + 1, elastic))
    densities, index = np.empty((layers, len(rocks))), np.empty(2 * layers + size, np.int64)
    offer, former = labels.copy(), labels.copy()
    media, touched = np.zeros((3, layers + len(padding) + 1, 3)), index.copy()
    coefficients = np.zeros((2, len(angles), forms.shape[2]))
    for j in range(unknowns):
        work[CURRENT, j] = work[TRIAL, j] = state[j]
    current = work[CURRENT]
    seismic_rise(current, layers, padding, spread, angles, forms, media, coefficients, touched)
    keep_seismic(forms, media, coefficients, touched)
    rise = -stand_in_value(curvature, gradient_at_zero, work, layers)
    stride = 1 + len(angles) // 6  # with many angles, a check is dear and serves a run of moves
    for _ in range(1 + 2 * moves // (stride + 1)):
        run, soft = stride if generator.random() < 0.5 else 1, power
        for j in range(size):
            work[SAVED, j], work[SAVED_GRADIENT, j] = work[CURRENT, j], work[GRADIENT, j]
        for k in range(layers):
            former[k] = labels[k]
        for _ in range(run):
            kind = generator.random()
            if kind < 0.08:
                for k in range(layers):
                    for label in range(len(rocks)):
                        densities[k, label] = log_density(rocks, label, current, k)
                if kind < 0.05:
                    swendsen_wang(labels, densities, beta, generator)
                else:
                    wolff(labels, densities, beta, generator)
                continue
            if kind < 0.5:
                # A softer stand-in frees a chain from where the stand-in is wrong.
                soft *= min(1.0, 2 * generator.random() ** 2) if run == 1 else 1.0
                nuisances = elastic - 3 * layers
                move_window(
                    rocks,
                    beta,
                    curvature,
                    power,
                    soft,
                    labels,
                    offer,
                    work,
                    index,
                    nuisances,
                    factor,
                    generator,
                )
            else:
                sliced = generator.random() < 0.5
                count = _direction(
                    rocks,
                    curvature,
                    power,
                    axes,
                    order,
                    elastic,
                    labels,
                    work,
                    index,
                    sliced,
                    generator,
                )
                move_along(rocks, curvature, power, labels, work, index, count, sliced, generator)
        guided = 0.0  # the elastic part of the stand-in's rise, which the exact one must match
        for j in order[:elastic]:
            mean_gradient = (work[GRADIENT, j] + work[SAVED_GRADIENT, j]) / 2
            guided += (work[CURRENT, j] - work[SAVED, j]) * mean_gradient
        if guided == 0:
            continue
        exact = seismic_rise(
            current, layers, padding, spread, angles, forms, media, coefficients, touched
        )
        if math.log(generator.random()) < power * exact - soft * guided:
            keep_seismic(forms, media, coefficients, touched)
            rise += exact - guided
        else:
            for j in range(size):
                work[CURRENT, j] = work[TRIAL, j] = work[SAVED, j]
                work[GRADIENT, j] = work[SAVED_GRADIENT, j]
            for k in range(layers):
                labels[k] = former[k]
    for j in range(unknowns):
        state[j] = work[CURRENT, j]
    return rise + stand_in_value(curvature, gradient_at_zero, work, layers)
