"""Compiled draws of the lithotypes and of the noise levels, given all else (eqs. 9 and 10)."""

import math

import numpy as np
from numpy.random import Generator

from lithofluid._checks import Array
from lithofluid._compile import compiled


@compiled
def swendsen_wang(labels: Array, densities: Array, beta: float, generator: Generator) -> None:
    """Bond like neighbours, and relabel each cluster. Log ``densities`` are (layers, labels)."""
    layers, count = densities.shape
    first = 0
    while first < layers:
        last = first + 1
        while (
            last < layers and labels[last] == labels[first] and generator.random() > math.exp(-beta)
        ):
            last += 1
        best, chosen = -np.inf, 0
        for label in range(count):
            score = -math.log(-math.log(generator.random()))  # the largest wins: Gumbel's trick
            for k in range(first, last):
                score += densities[k, label]
            if score > best:
                best, chosen = score, label
        for k in range(first, last):
            labels[k] = chosen
        first = last


@compiled
def wolff(labels: Array, densities: Array, beta: float, generator: Generator) -> None:
    """Grow one cluster from a random layer, and offer it another label."""
    layers, count = densities.shape
    first = last = int(generator.random() * layers)
    old = labels[first]
    while first > 0 and labels[first - 1] == old and generator.random() > math.exp(-beta):
        first -= 1
    while last < layers - 1 and labels[last + 1] == old and generator.random() > math.exp(-beta):
        last += 1
    new, gain = (old + 1 + int(generator.random() * (count - 1))) % count, 0.0
    for k in range(first, last + 1):
        gain += densities[k, new] - densities[k, old]
    if math.log(generator.random()) < gain:
        for k in range(first, last + 1):
            labels[k] = new


@compiled
def draw_levels(
    levels: Array,
    squares: Array,
    places: Array,
    counts: Array,
    powers: Array,
    bounds: Array,
    generator: Generator,
) -> None:
    """Slice-sample the near and far noise factors (chains, 2), uniform within ``bounds`` (eq. 9).

    Each angle or offset has one of the ``places``, from 0 to 1, and ``counts`` of samples.
    ``squares`` holds each chain's sum of squared residuals there, and ``powers`` temper it.
    """
    for chain in range(len(levels)):
        for end in range(2):
            low, high, old, floor = bounds[0], bounds[1], levels[chain, end], 0.0
            for attempt in range(200):
                density, near, far = 0.0, levels[chain, 0], levels[chain, 1]
                for g in range(len(places)):
                    factor = near + places[g] * (far - near)
                    misfit = counts[g] * math.log(factor) + squares[chain, g] / (2 * factor**2)
                    density -= powers[chain, g] * misfit
                if attempt == 0:
                    floor = density + math.log(generator.random())
                elif density >= floor:
                    break
                elif levels[chain, end] < old:
                    low = levels[chain, end]
                else:
                    high = levels[chain, end]
                levels[chain, end] = low + generator.random() * (high - low)
