"""The prior as the chains see it: a table that turns normal deviates into rocks within bounds."""

from functools import lru_cache
from typing import Any

import numpy as np
from scipy.integrate import cumulative_trapezoid, trapezoid
from scipy.special import ndtr, ndtri

from lithofluid._checks import Array
from lithofluid.inference._fast.window_kernel import chain_table
from lithofluid.methods._priors import facies_with, square_root
from lithofluid.methods.single_loop.model_kernel import NODES, REACH, Rocks
from lithofluid.priors import Prior

_POINTS, _FAR = 400, 9.0  # of a quadrature, and its reach in standard deviations
_NUGGET = 1e-6  # gives a singular correlation an inverse


def tabulate(prior: Prior, correlation: Array) -> Rocks:
    all_facies = facies_with(prior, "single_loop")
    correlation = (1 - _NUGGET) * correlation + _NUGGET * np.eye(prior.layers)
    return Rocks(
        chain_table(prior.chain),
        correlation,
        square_root(correlation),
        np.ascontiguousarray(np.linalg.inv(correlation)),
        np.array([facies.rock_error[:3] for facies in all_facies]),
        np.array([rock_table(facies) for facies in all_facies]),
    )


@lru_cache(maxsize=12)
def rock_table(facies: Any) -> Array:
    """A facies' three fractions and ln(Vp, Vs, density), on a grid of three normal deviates."""
    fractions = _truncated_fractions(facies).clip(*facies.rock.bounds.T)  # for rounding's sake
    return np.concatenate([fractions, facies.rock.log_properties(fractions)[..., :3]], axis=-1)


def _truncated_fractions(facies: Any) -> Array:
    """Rosenblatt's map to the facies' Gaussian, less the draws that break its rock's bounds.

    The Gaussian is mean + factor @ (x, y, z). The first deviate picks a quantile of x, the second
    one of y given x, and the third one of z given both.
    """
    mean, factor = facies.petrophysical.mean, np.linalg.cholesky(facies.petrophysical.covariance)
    levels = ndtr(np.linspace(-REACH, REACH, NODES))

    def limits(i: int, x: Any = 0.0, y: Any = 0.0) -> tuple[Array, Array]:
        centre = mean[i] + factor[i, 0] * x + factor[i, 1] * y
        low, high = ((end - centre) / factor[i, i] for end in facies.rock.bounds[i])
        return low.clip(-_FAR, _FAR), high.clip(-_FAR, _FAR)

    def density_of_y(x: Array) -> tuple[Array, Array]:
        """A grid of y for each x, and its density times the chance that z keeps within bounds."""
        y = np.linspace(*limits(1, x), _POINTS).T
        low, high = limits(2, x[:, None], y)
        return y, np.exp(-0.5 * y**2) * (ndtr(high) - ndtr(low))

    def quantiles(grid: Array, density: Array) -> Array:
        cumulative = cumulative_trapezoid(density, grid, initial=0)
        return np.interp(levels * cumulative[-1], cumulative, grid)

    grid = np.linspace(*limits(0), _POINTS)
    grids, densities = density_of_y(grid)
    density = np.exp(-0.5 * grid**2) * trapezoid(densities, grids) / (2 * np.pi)
    if trapezoid(density, grid) < 1e-6:
        raise ValueError(
            f"the petrophysics of facies {facies.name!r}, with mean {mean.round(3).tolist()}, "
            f"lies outside its rock model's bounds {facies.rock.bounds.tolist()}"
        )
    x = quantiles(grid, density)
    y = np.array([quantiles(*pair) for pair in zip(*density_of_y(x), strict=True)])
    x, y = x[:, None, None], y[:, :, None]
    low, high = limits(2, x, y)
    z = ndtri(ndtr(low) + levels * (ndtr(high) - ndtr(low))).clip(low, high)
    return mean + np.stack(np.broadcast_arrays(x, y, z), axis=-1) @ factor.T
