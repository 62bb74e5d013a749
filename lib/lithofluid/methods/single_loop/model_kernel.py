"""From a chain's state to its rocks, and from those to the exact misfit.

The state is a column of facies and six *deviates* for each layer: standard normal numbers,
correlated from layer to layer. Three pick its petrophysics, and three are its rock model's error.
"""

import math
from typing import NamedTuple

import numpy as np

from lithofluid._checks import Array
from lithofluid._compile import compiled
from lithofluid.physics._fast.seismic_kernel import RPP, reflect

NODES, REACH = 41, 5.0  # each axis of a rock's table has deviates from -REACH to REACH


class Rocks(NamedTuple):
    """The prior. The first axis of the last two is the facies."""

    chain: Array  # a ``chain_table``
    correlation: Array
    root: Array  # of the correlation
    precision: Array  # its inverse
    errors: Array  # the rock model's, in ln(Vp, Vs, density)
    tables: Array  # each a ``rock_table``


class Survey(NamedTuple):
    """The exact likelihood. ``starts`` and ``pulses`` are as for ``convolve``."""

    incidence: Array  # each angle's squared sine, and its cosine
    starts: Array
    pulses: Array
    outside: Array  # the padding's Vp, Vs and density
    observed: Array
    whitener: Array  # one row if the noise is independent


@compiled
def look_up(tables: Array, facies: int, deviates: Array, k: int, values: Array) -> None:
    """Interpolate layer k's fractions, and its ln(Vp, Vs, density) without the error."""
    scale, end = (NODES - 1) / (2 * REACH), NODES - 1 - 1e-9
    x = min(max((deviates[k, 0] + REACH) * scale, 0.0), end)
    y = min(max((deviates[k, 1] + REACH) * scale, 0.0), end)
    z = min(max((deviates[k, 2] + REACH) * scale, 0.0), end)
    i, j, m = int(x), int(y), int(z)
    x, y, z = x - i, y - j, z - m
    for n in range(6):
        total = 0.0
        for a in range(2):
            for b in range(2):
                edge = (1 - z) * tables[facies, i + a, j + b, m, n]
                edge += z * tables[facies, i + a, j + b, m + 1, n]
                total += (x if a else 1 - x) * (y if b else 1 - y) * edge
        values[k, n] = total


@compiled
def rock_values(rocks: Rocks, column: Array, deviates: Array, values: Array) -> None:
    """Write each layer's three fractions and its ln(Vp, Vs, density) to ``values``."""
    for k in range(len(column)):
        look_up(rocks.tables, column[k], deviates, k, values)
        for n in range(3):
            values[k, 3 + n] += rocks.errors[column[k], n] * deviates[k, 3 + n]


@compiled
def retrace(
    survey: Survey, media: Array, first: int, last: int, reflections: Array, residual: Array
) -> float:
    """The misfit χ², after rows ``first`` to ``last`` of the padded ``media`` have changed.

    Brings ``reflections`` (interfaces, angles) and the ``residual`` up to date, in place.
    """
    incidence, starts, pulses, _, _, whitener = survey
    for k in range(max(first - 1, 0), min(last + 1, len(media) - 1)):
        for j in range(len(incidence)):
            found = reflect(media, k, incidence[j, 0], incidence[j, 1], False)[RPP]
            change, reflections[k, j] = found - reflections[k, j], found
            for i in range(np.uint64(starts[j]), np.uint64(starts[j + 1])):
                residual[i] += change.real * pulses[0, k + 1, i] + change.imag * pulses[1, k + 1, i]
    misfit = 0.0
    if len(whitener) == 1:
        for i in range(len(residual)):
            misfit += (whitener[0, i] * residual[i]) ** 2
    else:
        for i in range(len(residual)):
            value = 0.0
            for j in range(i + 1):
                value += whitener[i, j] * residual[j]
            misfit += value * value
    return misfit


@compiled
def trace(survey: Survey, values: Array) -> tuple[float, Array, Array, Array]:
    """The misfit of ``rock_values``, and the media, reflections and residual behind it."""
    layers, pad = len(values), len(survey.outside) // 2
    media, residual = np.empty((layers + 2 * pad, 3)), survey.observed.copy()
    for n in range(3):
        for k in range(layers):
            media[pad + k, n] = math.exp(values[k, 3 + n])
        for k in range(2 * pad):
            media[k if k < pad else layers + k, n] = survey.outside[k, n]
    for i in range(len(residual)):
        residual[i] = -residual[i]
    reflections = np.zeros((len(media) - 1, len(survey.incidence)), np.complex128)
    misfit = retrace(survey, media, np.int64(0), len(media) - 1, reflections, residual)
    return misfit, media, reflections, residual
