"""Equations 17 to 20: Gauss–Newton steps on a Gaussian prior and Gaussian noise, within bounds."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lithofluid._checks import Array, require_count

TOLERANCE = 1e-3  # of the objective, which is in units of χ²
# Archie's resistivity is infinite without pores or without water.
_LOWEST = np.array([0.005, 0.005, 0.0])


class Minimum(NamedTuple):
    """For each problem: the best unknowns, eq. 19 there, and the whitened residual."""

    values: Array
    covariance: Array
    residual: Array
    converged: Array
    iterations: int


def minimize(
    forward: Callable[[Array], tuple[Array, Array]],
    mean: Array,
    precision: Array,
    bounds: Array,
    iterations: int,
) -> Minimum:
    """Solve independent problems at once, each from its prior ``mean`` (problems, unknowns).

    ``forward`` gives whitened residuals (problems, data) and their derivatives (problems, data,
    unknowns). The step length μ of eq. 20 shrinks until the objective falls. An unknown rests on
    one of its ``bounds`` (unknowns, 2) for as long as the objective pushes it outwards.
    """
    require_count("iterations", iterations)
    low, high = bounds.T

    def evaluate(values: Array) -> list[Array]:
        residual, slopes = forward(values)
        pull = (values - mean) @ precision
        objective = np.sum(residual**2, axis=1) + np.sum(pull * (values - mean), axis=1)
        gradient = (residual[:, None] @ slopes)[:, 0] + pull
        return [values, residual, objective, gradient, slopes.swapaxes(1, 2) @ slopes + precision]

    state, length = evaluate(mean.clip(low, high)), np.ones(len(mean))
    for done in range(iterations + 1):
        values, residual, objective, gradient, hessian = state
        free = ~((values <= low) & (gradient > 0) | (values >= high) & (gradient < 0))
        reduced = np.where(free[:, None] & free[:, :, None], hessian, np.eye(len(low)))
        step = np.linalg.solve(reduced, (free * gradient)[..., None])[..., 0]
        converged = length * np.sum(step * gradient, axis=1) < TOLERANCE
        if converged.all() or done == iterations:
            break
        trial = evaluate((values - length[:, None] * step).clip(low, high))
        better = (trial[2] < objective) & ~converged
        for kept, new in zip(state, trial, strict=True):
            kept[better] = new[better]
        length = np.where(better, np.minimum(2 * length, 1), length / 4)
    return Minimum(values, np.linalg.inv(hessian), residual, converged, done)


def require_rock(rock: object) -> None:
    if not all(hasattr(rock, part) for part in ("bounds", "log_properties", "jacobian")):
        raise ValueError(f"rock must be a rock model, got a {type(rock).__name__}")


def usable_bounds(bounds: Array) -> Array:
    """A rock model's bounds, (3, 2), kept just clear of no pores and of no water."""
    return np.column_stack([np.maximum(bounds[:, 0], _LOWEST), bounds[:, 1]])


def with_shale(fractions: Array) -> Array:
    """Petrophysics (..., 3). Where only porosity and saturation are given, the rock is clean."""
    missing = np.zeros((*fractions.shape[:-1], 3 - fractions.shape[-1]))
    return np.concatenate([fractions, missing], axis=-1)
