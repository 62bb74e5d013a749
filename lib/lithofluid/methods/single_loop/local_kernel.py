"""Moves of a few layers, which need no guide, and so work near the critical angle too.

There the data fix one ratio of velocities very closely. Two of the moves can leave it as it is.
"""

import math

import numpy as np

from lithofluid._checks import Array
from lithofluid._compile import compiled
from lithofluid.inference._fast.window_kernel import redraw_window
from lithofluid.methods.single_loop.column_kernel import propose_column, random_window
from lithofluid.methods.single_loop.model_kernel import (
    Rocks,
    Survey,
    look_up,
    retrace,
    rock_values,
    trace,
)

# The kinds of move, and how often each is made.
RECAST = 0  # another rock in one layer, with the same Vp, Vs and density
RELABEL = 1  # other facies, with the same deviates
NUDGE = 2  # a random walk of one layer's deviates
SHIFT = 3  # the same change of elastic properties throughout a window
KINDS = (RECAST, RECAST, RECAST, RELABEL, NUDGE, NUDGE, SHIFT, SHIFT)
MOVES = 24  # on each rung, in each step


@compiled
def _settle(accepted: bool, old: Array, new: Array, first: int, last: int) -> None:
    """Give both arrays the rows of the one that won."""
    for k in range(max(first, 0), min(last + 1, len(old))):
        for n in range(old.shape[1]):
            old[k, n] = new[k, n] = new[k, n] if accepted else old[k, n]


@compiled
def _prior_rise(precision: Array, old: Array, new: Array, first: int, last: int) -> float:
    """The change in the deviates' log density, when only those of a window differ."""
    rise = 0.0
    for k in range(first, last + 1):
        for j in range(len(old)):
            for n in range(6):
                rise += precision[k, j] * (old[k, n] - new[k, n]) * (old[j, n] + new[j, n])
    return 0.5 * rise


@compiled
def _recast(deviates: Array, k: int, generator: np.random.Generator) -> float:
    """A Crank–Nicolson step of layer k's petrophysics, in place. Returns its log Hastings ratio."""
    fresh, log_ratio = generator.random(), 0.0
    for n in range(3):
        old = deviates[k, n]
        deviates[k, n] = math.sqrt(1 - fresh) * old + math.sqrt(fresh) * generator.standard_normal()
        log_ratio += 0.5 * (deviates[k, n] ** 2 - old**2)
    return log_ratio


@compiled
def _shift(
    errors: Array, column: Array, deviates: Array, stride: float, generator: np.random.Generator
) -> tuple[int, int]:
    """Scale both velocities, or Vs, or the density of a window, in place. Returns the window."""
    first, last = random_window(len(column), generator)
    which = int(3 * generator.random())
    shift = 3 * stride * errors[column[first], which] * generator.standard_normal()
    for k in range(first, last + 1):
        deviates[k, 3 + which] += shift / errors[column[k], which]
        if which == 0:  # Vs follows Vp, so that no reflection inside the window changes
            deviates[k, 4] += shift / errors[column[k], 1]
    return first, last


@compiled
def local_moves(
    rocks: Rocks,
    survey: Survey,
    column: Array,
    deviates: Array,
    power: float,
    finest: float,
    generator: np.random.Generator,
) -> float:
    """Move ``column`` and ``deviates`` in place, with the likelihood raised to ``power``.

    Strides run from ``finest`` to 1. Returns the misfit at the end.
    """
    chain, _, _, precision, errors, tables = rocks
    layers, pad, values = len(column), len(survey.outside) // 2, np.empty_like(deviates)
    rock_values(rocks, column, deviates, values)
    misfit, media, reflections, residual = trace(survey, values)
    new_column, new_deviates, new_values = column.copy(), deviates.copy(), values.copy()
    new_media, new_reflections, new_residual = media.copy(), reflections.copy(), residual.copy()
    uniforms, work = np.empty(layers), np.empty((layers, len(errors)))
    for _ in range(MOVES):
        # Propose new facies or deviates, from layer ``first`` to layer ``last``.
        kind = KINDS[int(generator.random() * len(KINDS))]
        first = last = int(generator.random() * layers)
        log_odds, new_misfit = 0.0, misfit
        if kind == RECAST:
            uniforms[first] = generator.random()
            redraw_window(new_column, first, last, chain, uniforms, work)
            log_odds = _recast(new_deviates, first, generator)
        elif kind == RELABEL:
            if not propose_column(chain, column, new_column, uniforms, work, generator):
                for k in range(layers):
                    new_column[k] = column[k]
                continue
            first, last = layers, -1
            for k in range(layers):
                if new_column[k] != column[k]:
                    first, last = min(first, k), k
        elif kind == NUDGE:
            stride = finest ** generator.random()
            for n in range(6):
                new_deviates[first, n] += stride * generator.standard_normal()
        else:
            stride = finest ** generator.random()
            first, last = _shift(errors, column, new_deviates, stride, generator)

        # Work out their rocks, and the misfit of those.
        for k in range(first, last + 1):
            look_up(tables, new_column[k], new_deviates, k, new_values)
            for n in range(3):
                error = errors[new_column[k], n]
                if kind == RECAST:  # the rock model's error makes up the difference
                    new_deviates[k, 3 + n] = (values[k, 3 + n] - new_values[k, 3 + n]) / error
                    new_values[k, 3 + n] = values[k, 3 + n]
                    log_odds += math.log(errors[column[k], n] / error)  # the Jacobian
                else:
                    new_values[k, 3 + n] += error * new_deviates[k, 3 + n]
                    new_media[pad + k, n] = math.exp(new_values[k, 3 + n])
        if kind != RECAST:
            new_misfit = retrace(
                survey, new_media, pad + first, pad + last, new_reflections, new_residual
            )

        log_odds += _prior_rise(precision, deviates, new_deviates, first, last)
        accepted = math.log(generator.random()) < log_odds + 0.5 * power * (misfit - new_misfit)
        misfit = new_misfit if accepted else misfit
        _settle(accepted, deviates, new_deviates, first, last)
        _settle(accepted, values, new_values, first, last)
        _settle(accepted, media, new_media, pad + first, pad + last)
        _settle(accepted, reflections, new_reflections, pad + first - 1, pad + last)
        for k in range(first, last + 1):
            column[k] = new_column[k] = new_column[k] if accepted else column[k]
        for i in range(len(residual)):
            residual[i] = new_residual[i] = new_residual[i] if accepted else residual[i]
    return misfit
