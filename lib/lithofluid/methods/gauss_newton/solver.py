"""Equations 17 to 20: Gauss–Newton steps on a Gaussian prior and Gaussian noise, within bounds."""

from collections.abc import Callable

import numpy as np

from lithofluid._checks import Array, require_count
from lithofluid.inference.bounded import BoundedDescent, Minimum

_TOLERANCE = 5e-4  # in log-probability
# Archie's resistivity is infinite without pores or without water.
_LOWEST = np.array([0.005, 0.005, 0.0])


def descend_from_prior(
    residual: Callable[[Array, Array], Array],
    jacobian: Callable[[Array, Array], Array],
    mean: Array,
    precision: Array,
    bounds: Array,
    iterations: int,
    problems: int = 1,
) -> tuple[Minimum, Array]:
    """The optimum of each of the ``problems``, and the covariance of eq. 19 there.

    The arguments are those of ``BoundedDescent``. The paper has no barrier.
    """
    require_count("iterations", iterations)
    descent = BoundedDescent(
        residual, jacobian, mean, precision, bounds, barrier=0, tolerance=_TOLERANCE
    )
    found = descent.minimize(np.tile(mean.clip(*bounds.T), (problems, 1)), iterations)
    return found, descent.covariance(jacobian(found.points, np.arange(problems)))


def require_rock(rock: object) -> None:
    if not all(hasattr(rock, part) for part in ("bounds", "log_properties", "jacobian")):
        raise ValueError(
            f"rock must be a rock model, got a {type(rock).__name__}. "
            "RockRelations makes one from names and functions"
        )


def usable_bounds(bounds: Array) -> Array:
    """A rock model's bounds, (3, 2), kept just clear of no pores and of no water."""
    return np.column_stack([np.maximum(bounds[:, 0], _LOWEST), bounds[:, 1]])


def with_shale(fractions: Array) -> Array:
    """Petrophysics (..., 3). Where only porosity and saturation are given, the rock is clean."""
    missing = np.zeros((*fractions.shape[:-1], 3 - fractions.shape[-1]))
    return np.concatenate([fractions, missing], axis=-1)
