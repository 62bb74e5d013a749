"""Point-by-point inversion of well logs (eqs. 16 to 20)."""

from __future__ import annotations

import warnings

import numpy as np
from numpy.typing import ArrayLike

from lithofluid._checks import Array, as_floats, require_positive
from lithofluid.inference import ConvergenceWarning
from lithofluid.methods.gauss_newton.layers import stacked_prior
from lithofluid.methods.gauss_newton.solver import (
    descend_from_prior,
    require_rock,
    usable_bounds,
    with_shale,
)
from lithofluid.physics import RockPhysics
from lithofluid.priors import Gaussian, Well
from lithofluid.priors.well import GEOPHYSICAL


def invert_logs(
    prior: Gaussian,
    well: Well,
    *,
    rock: RockPhysics,
    noise: ArrayLike = (0.02, 0.03, 0.01, 0.1),
    iterations: int = 100,
) -> tuple[Array, Array]:
    """The petrophysics at each depth of a well, each on its own (Dell'Aversana et al., eqs. 16–20).

    Parameters
    ----------
    prior : Gaussian
        Of n fractions: porosity, water saturation and, optionally, shale volume.
    well : Well
        With any of Vp, Vs, density and resistivity. A depth without any returns the prior.
    rock : RockModel, RaymerRock or RockRelations
        The one model of all depths.
    noise : array_like, (4,)
        The relative error of those four logs, the rock model's included.
    iterations : int
        The most Gauss–Newton steps. A ``ConvergenceWarning`` says that they were too few.

    Returns
    -------
    means : ndarray, (samples, n)
        The most probable fractions.
    covariances : ndarray, (samples, n, n)
        They take no account of the bounds.

    Examples
    --------
    >>> import numpy as np
    >>> import lithofluid as lf
    >>> from lithofluid.methods import invert_logs
    >>> rock = lf.physics.RaymerRock()
    >>> vague = lf.Gaussian([0.25, 0.5], np.diag([0.03, 0.15]))  # porosity and water saturation
    >>> logs = np.exp(rock.log_properties([[0.3, 0.2, 0], [0.2, 0.9, 0]]))
    >>> means, _ = invert_logs(vague, lf.Well("A", [2800, 2801], *logs.T), rock=rock)
    >>> means.round(1)
    array([[0.3, 0.2],
           [0.2, 0.9]])
    """
    prior = stacked_prior(prior, 1)
    require_rock(rock)
    if not isinstance(well, Well):
        raise ValueError(f"well must be a Well, got a {type(well).__name__}")
    std = as_floats("noise", noise)
    if std.shape != (4,):
        raise ValueError(f"noise must hold a value for each of {GEOPHYSICAL}, got {noise!r}")
    require_positive("noise", std)
    observed, count = np.log(well.table(GEOPHYSICAL)), prior.mean.size
    if np.isnan(observed).all():
        raise ValueError(f"well {well.name!r} has none of the logs {', '.join(GEOPHYSICAL)}")
    weights, observed = ~np.isnan(observed) / std, np.nan_to_num(observed)

    def residual(points: Array, samples: Array) -> Array:
        return weights[samples] * (observed[samples] - rock.log_properties(with_shale(points)))

    def jacobian(points: Array, samples: Array) -> Array:
        return weights[samples, :, None] * rock.jacobian(with_shale(points))[..., :count]

    bounds = usable_bounds(rock.bounds)[:count]
    found, covariance = descend_from_prior(
        residual, jacobian, prior.mean, prior.precision, bounds, iterations, len(observed)
    )
    if failed := np.count_nonzero(~found.converged):
        message = f"{failed} samples have not converged in {iterations} iterations: allow more"
        warnings.warn(message, ConvergenceWarning, stacklevel=2)
    return found.points, covariance
