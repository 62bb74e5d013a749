"""The moves of the chain, compiled. Each is reversible for the prior times a stand-in likelihood.

A state holds ln(Vp, Vs, density, resistivity) layer by layer, and then the nuisances. The stand-in
is quadratic in *features*: the state with resistivity in place of its logarithm, followed by each
layer's conductivity. Its elastic and electric features do not interact.

``rocks[label]`` is (6, 4): the precision, the mean, and then the log of the density's peak and the
standard deviation of ln resistivity.
"""

import math

import numpy as np
from numpy.random import Generator

from lithofluid._checks import Array
from lithofluid._compile import compiled


@compiled
def log_density(rocks: Array, label: int, state: Array, layer: int) -> float:
    total = 0.0
    for i in range(4):
        row = 0.0
        for j in range(4):
            row += rocks[label, i, j] * (state[4 * layer + j] - rocks[label, 4, j])
        total += row * (state[4 * layer + i] - rocks[label, 4, i])
    return rocks[label, 5, 0] - total / 2


@compiled
def _gain(guide: Array, states: Array, index: Array, count: int, layers: int, keep: bool) -> float:
    """The stand-in's rise from ``states[0]`` to ``states[1]``, which differ at ``index[:count]``.

    ``guide`` is its curvature. ``states[2]`` is its gradient and ``states[3]`` is work space. With
    ``keep``, the move is made instead.
    """
    size, total = len(guide), count
    for n in range(count):
        j = index[n]
        states[3, n] = states[1, j] - states[0, j]
        if j < 4 * layers and j & 3 == 3:
            old, new = math.exp(states[0, j]), math.exp(states[1, j])
            states[3, n], states[3, total] = new - old, 1 / new - 1 / old
            index[total] = size - layers + (j >> 2)
            total += 1
        if keep:
            states[0, j] = states[1, j]
    gain = 0.0
    for n in range(total):
        j, step = index[n], states[3, n]
        if keep:
            for i in range(size):
                states[2, i] -= guide[j, i] * step
        else:
            row = guide[j, j] * step / 2
            for m in range(n):
                row += guide[j, np.uint64(index[m])] * states[3, m]
            gain += step * (states[2, j] - row)
    return gain


@compiled
def along(
    rocks: Array,
    guide: Array,
    power: float,
    labels: Array,
    states: Array,
    index: Array,
    count: int,
    use_slice: bool,
    generator: Generator,
) -> None:
    """A Metropolis step of ``states[4]`` at ``index[:count]``, or a slice step along that line."""
    layers, floor = len(labels), math.log(generator.random())
    low = -4 * generator.random()
    high = low + 4
    for _ in range(100 if use_slice else 1):
        length = low + generator.random() * (high - low) if use_slice else 1.0
        for n in range(count):
            states[1, index[n]] = states[0, index[n]] + length * states[4, n]
        gain, done = power * _gain(guide, states, index, count, layers, np.bool_(False)), -1
        for n in range(count):
            j = index[n]
            if j >= 4 * layers:
                gain += (states[0, j] ** 2 - states[1, j] ** 2) / 2
            elif j >> 2 != done:
                done = j >> 2
                gain += log_density(rocks, labels[done], states[1], done)
                gain -= log_density(rocks, labels[done], states[0], done)
        if gain > floor:
            _gain(guide, states, index, count, layers, np.bool_(True))
            return
        low, high = (length, high) if length < 0 else (low, length)
    for n in range(count):
        states[1, index[n]] = states[0, index[n]]


@compiled
def _integrate(
    rocks: Array,
    guide: Array,
    power: float,
    labels: Array,
    state: Array,
    gradient: Array,
    index: Array,
    count: int,
    factor: Array,
) -> float:
    """The log of the posterior's integral over the elastic unknowns ``index[:count]``.

    It is relative to the stand-in at ``state``. ``factor`` receives the Cholesky factor of their
    precision and, in row ``count``, their whitened mean step.
    """
    total, layers = 0.0, len(labels)
    for n in range(count):
        j = index[n]
        for m in range(n + 1):
            factor[n, m] = power * guide[j, index[m]]
        factor[count, n] = power * gradient[j]
        if j >= 4 * layers:
            factor[n, n] += 1
            factor[count, n] -= state[j]
            continue
        layer, own = j >> 2, j & 3
        label = labels[layer]
        for p in range(4):
            factor[count, n] -= rocks[label, own, p] * (state[4 * layer + p] - rocks[label, 4, p])
            if p <= own:
                factor[n, n - own + p] += rocks[label, own, p]
        if own == 0:
            total += log_density(rocks, label, state, layer)
    for m in range(count):
        inverse = 1.0
        for n in range(m, count + 1):
            value = factor[n, m]
            for i in range(m):
                value -= factor[n, i] * factor[m, i]
            if n == m:
                inverse = 1 / math.sqrt(value)
            factor[n, m] = value * inverse
        total += factor[count, m] ** 2 / 2 + math.log(inverse)
    return total


@compiled
def window(
    rocks: Array,
    beta: float,
    guide: Array,
    power: float,
    soft: float,
    labels: Array,
    offer: Array,
    states: Array,
    index: Array,
    nuisances: int,
    factor: Array,
    generator: Generator,
) -> None:
    """Change some lithotypes with the nearby elastic properties integrated out, then draw those.

    Two lithotypes trade places and the resistivities are drawn afresh, or the layers are reversed.
    The stand-in's electric part is raised to ``power``, and its elastic part to ``soft``.
    """
    layers, kinds = len(labels), len(rocks)
    length = min(layers, int((1 - generator.random()) ** -0.7))
    first = int(generator.random() * (layers - length + 1))
    reverse = length > 1 and generator.random() < 0.5
    one = int(generator.random() * kinds)
    other = (one + 1 + int(generator.random() * (kinds - 1))) % kinds
    gain, count = 0.0, 0
    for k in range(layers):
        offer[k] = labels[k]
    for k in range(first, first + length):
        j = 4 * k + 3
        if reverse:
            mirror = 2 * first + length - 1 - k
            offer[k], states[1, j] = labels[mirror], states[0, 4 * mirror + 3]
        elif labels[k] == one or labels[k] == other:
            old, new, normal = labels[k], one + other - labels[k], generator.standard_normal()
            offer[k], states[1, j] = new, rocks[new, 4, 3] + rocks[new, 5, 1] * normal
            before = (states[0, j] - rocks[old, 4, 3]) / rocks[old, 5, 1]
            gain += (normal**2 - before**2) / 2 + math.log(rocks[new, 5, 1] / rocks[old, 5, 1])
        index[count] = j
        count += 1
    margin = layers if generator.random() < 0.01 else int(2.5 * generator.random())
    top, base = max(0, first - margin), min(layers, first + length + margin)
    if not reverse and generator.random() < 0.6:
        # CSEM data fix the summed resistivity, so the other layers of one lithotype make up for it.
        donor = one if rocks[one, 4, 3] > rocks[other, 4, 3] else other
        held, owed = 0.0, 0.0
        for k in range(layers):
            if first <= k < first + length:
                owed += math.exp(states[1, 4 * k + 3]) - math.exp(states[0, 4 * k + 3])
            elif labels[k] == donor:
                held += math.exp(states[0, 4 * k + 3])
                index[count] = 4 * k + 3
                count += 1
        if held:
            shift = math.log(1 - owed / held) if owed < held else 0.0
            gain -= shift if owed < held else np.inf  # the Jacobian
            for j in index[length:count]:
                states[1, j] += shift
                if not top <= j >> 2 < base:
                    gain += log_density(rocks, donor, states[1], j >> 2)
                    gain -= log_density(rocks, donor, states[0], j >> 2)
    for k in range(1, layers):
        gain += beta * (int(offer[k] == offer[k - 1]) - int(labels[k] == labels[k - 1]))
    gain += power * _gain(guide, states, index, count, layers, np.bool_(False))

    elastic, size = index[2 * layers :], 0
    for k in range(top, base):
        for p in range(3):
            elastic[size] = 4 * k + p
            size += 1
    for n in range(nuisances if size == 3 * layers else 0):
        elastic[size] = 4 * layers + n
        size += 1
    gain -= _integrate(rocks, guide, soft, labels, states[0], states[2], elastic, size, factor[0])
    gain += _integrate(rocks, guide, soft, offer, states[1], states[2], elastic, size, factor[1])
    accepted = int(math.log(generator.random()) < gain)
    for k in range(layers):
        if accepted:
            labels[k] = offer[k]
        else:
            states[1, 4 * k + 3] = states[0, 4 * k + 3]
    if accepted:
        _gain(guide, states, index, count, layers, np.bool_(True))
    for n in range(size):
        states[4, n] = factor[accepted, size, n] + generator.standard_normal()
    for n in range(size - 1, -1, -1):
        step = states[4, n] / factor[accepted, n, n]
        states[1, elastic[n]] += step
        for m in range(n):
            states[4, m] -= factor[accepted, n, m] * step
    _gain(guide, states, elastic, size, layers, np.bool_(True))


@compiled
def level(guide: Array, slope: Array, states: Array, layers: int) -> float:
    """The stand-in's value at ``states[0]``. Its gradient goes to ``states[2]``."""
    size, value = len(guide), 0.0
    for j in range(size - layers):
        states[3, j] = states[0, j]
    for k in range(layers):
        states[3, 4 * k + 3] = math.exp(states[0, 4 * k + 3])
        states[3, size - layers + k] = 1 / states[3, 4 * k + 3]
    for j in range(size):
        gradient = slope[j]
        for i in range(size):
            gradient -= guide[j, i] * states[3, i]
        states[2, j] = gradient
        value += states[3, j] * (slope[j] + gradient) / 2
    return value
