"""Simultaneous inversion of any data sets for the petrophysics of a stack of layers."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import block_diag

from lithofluid._checks import Array, as_floats, require, require_between, require_positive
from lithofluid.inference import ConvergenceWarning, DataSet
from lithofluid.inference.compression import whiten
from lithofluid.inference.data_set import Mode, PlainEvaluator, checked_noise, checked_observed
from lithofluid.methods.gauss_newton.solver import minimize, usable_bounds, with_shale
from lithofluid.physics import RockPhysics
from lithofluid.priors import Gaussian


@dataclass(frozen=True, eq=False)
class Estimate:
    """The most probable petrophysics ``mean`` (layers, 2 or 3), and the ``covariance`` of eq. 19.

    The covariance is in blocks per layer, and takes no account of the bounds. ``model`` holds the
    log-properties and ``model_std`` their spread. ``misfits`` is each data set's root mean square
    residual, in standard deviations of its noise.
    """

    mean: Array
    covariance: Array
    model: Array
    model_std: Array
    misfits: tuple[float, ...]
    iterations: int
    converged: bool

    @property
    def std(self) -> Array:
        return np.sqrt(np.diag(self.covariance)).reshape(self.mean.shape)


def invert_layers(
    rock: RockPhysics,
    data_sets: Sequence[DataSet],
    mean: ArrayLike,
    covariance: ArrayLike,
    *,
    smoothing: float = 0.0,
    rock_error: ArrayLike | None = None,
    iterations: int = 200,
) -> Estimate:
    """Porosity, water saturation and, if the prior ``mean`` has a third column, shale volume.

    - ``mean`` is (layers, 2 or 3). ``covariance`` is a matrix in blocks per layer, or variances
      that broadcast to ``mean``.
    - ``smoothing`` is α of eq. 15, with β = 1: the weight on differences between layers.
    - ``rock_error``: the standard deviation of each log-property about the ``rock`` model,
      independent between layers. It is solved for, as are a data set's own unknowns.
    """
    centre = checked_mean(mean)
    (layers, fractions), size = centre.shape, centre.size
    precision = _regularization(centre, covariance, smoothing)
    properties = rock.log_properties(with_shale(centre)).shape[1]
    error = np.zeros((layers * properties, 0))
    if rock_error is not None:
        if np.shape(rock_error) != (properties,):
            raise ValueError(f"rock_error must hold {properties} values, got {rock_error!r}")
        require_positive("rock_error", rock_error)
        error = np.diag(np.tile(rock_error, layers))
    if not isinstance(data_sets, Sequence):
        raise ValueError(f"data_sets must be a list, got one {type(data_sets).__name__}")
    terms = [_Term(data_set, layers, properties) for data_set in data_sets]
    starts = np.cumsum([size + error.shape[1], *[term.evaluator.nuisances for term in terms]])
    rows = np.cumsum([0, *[len(term.observed) for term in terms]])

    def earth(values: Array) -> tuple[Array, Array]:
        petrophysics = with_shale(values[:size].reshape(centre.shape))
        scatter = (error @ values[size : starts[0]]).reshape(layers, properties)
        slopes = np.einsum(
            "kl,kpf->kplf", np.eye(layers), rock.jacobian(petrophysics)[..., :fractions]
        ).reshape(-1, size)
        return rock.log_properties(petrophysics) + scatter, np.hstack([slopes, error])

    def forward(values: Array) -> tuple[Array, Array]:
        model, chain = earth(values[0])
        residual, slopes = np.zeros(rows[-1]), np.zeros((rows[-1], starts[-1]))
        for i, term in enumerate(terms):
            own, extra = slice(*rows[i : i + 2]), slice(*starts[i : i + 2])
            residual[own], by_model, slopes[own, extra] = term(model, values[:, extra])
            slopes[own, : starts[0]] = by_model @ chain
        return residual[None], slopes[None]

    others = starts[-1] - size
    bounds = np.tile(usable_bounds(rock.bounds)[:fractions], (layers, 1))
    found = minimize(
        forward,
        np.append(centre, np.zeros(others))[None],
        block_diag(precision, np.eye(others)),
        np.vstack([bounds, np.tile([-np.inf, np.inf], (others, 1))]),
        iterations,
    )
    if not found.converged[0]:
        message = f"Gauss–Newton has not converged in {iterations} iterations: allow more"
        warnings.warn(message, ConvergenceWarning, stacklevel=2)
    model, chain = earth(found.values[0])
    spread = found.covariance[0, : starts[0], : starts[0]]
    residuals = np.split(found.residual[0], rows[1:])[:-1]
    return Estimate(
        found.values[0, :size].reshape(centre.shape),
        spread[:size, :size],
        model,
        np.sqrt(np.sum(chain @ spread * chain, axis=1)).reshape(model.shape),
        tuple(
            float(np.sqrt(np.mean(residual**2) / term.weight))
            for residual, term in zip(residuals, terms, strict=True)
        ),
        found.iterations,
        bool(found.converged[0]),
    )


def checked_mean(mean: ArrayLike) -> Array:
    centre = as_floats("mean", mean)
    if centre.ndim != 2 or centre.shape[1] not in (2, 3) or not len(centre):
        raise ValueError(f"mean must have the shape (layers, 2 or 3), got {centre.shape}")
    require_between("mean, as fractions,", centre, 0, 1)
    return centre


def _regularization(mean: Array, covariance: ArrayLike, smoothing: float) -> Array:
    """The matrix of eq. 15."""
    require("smoothing", smoothing, 0 <= smoothing < np.inf, "zero or positive")
    spread = as_floats("covariance", covariance)
    if spread.shape != (mean.size, mean.size):
        if spread.shape not in ((), mean.shape[1:], mean.shape):
            raise ValueError(
                f"covariance must be a matrix of {mean.size} rows, or variances that broadcast to "
                f"{mean.shape}, got the shape {spread.shape}"
            )
        spread = np.diag(np.broadcast_to(spread, mean.shape).ravel())
    precision, identity = Gaussian(mean.ravel(), spread).precision, np.eye(len(mean))
    difference = np.kron(np.diff(identity, axis=0, append=identity[-1:]), np.eye(mean.shape[1]))
    return precision + smoothing * difference.T @ precision @ difference


class _Term:
    """One data set's share of eq. 14, over the values that are present."""

    def __init__(self, data_set: Any, layers: int, properties: int) -> None:
        name = getattr(data_set, "name", type(data_set).__name__)
        if not all(hasattr(data_set, part) for part in ("observed", "response", "jacobian")):
            raise ValueError(f"data_sets must hold data sets, got a {type(data_set).__name__}")
        if data_set.observed is None or np.isnan(data_set.observed).all():
            raise ValueError(f"the data set {name!r} has no observed values")
        observed = checked_observed(data_set.observed)
        present = np.flatnonzero(~np.isnan(observed))
        noise = checked_noise(data_set.noise, observed.shape)
        kept = noise[present] if noise.ndim == 1 else noise[np.ix_(present, present)]
        self.weight = getattr(data_set, "weight", 1.0)
        self.factor = (kept if kept.ndim == 1 else np.linalg.cholesky(kept)) / self.weight**0.5
        self.observed = observed[present]
        whole: Any = PlainEvaluator(data_set, range(properties), np.arange(len(observed)))
        if hasattr(data_set, "_evaluator"):
            whole = data_set._evaluator(layers, properties)
        self.evaluator = whole if len(present) == len(observed) else whole.select(present)

    def __call__(self, model: Array, nuisance: Array) -> tuple[Array, Array, Array]:
        """The whitened residual, and its derivatives by the model and by the nuisances."""
        response, slopes = self.evaluator(model[None].copy(), nuisance.copy(), Mode.TRUE)
        white, own = whiten(self.factor, slopes[0]), self.evaluator.properties
        count = len(own) * len(model)
        by_model = np.zeros((len(self.observed), *model.shape))
        by_model[..., own.start : own.stop] = white[:count].reshape(len(own), len(model), -1).T
        residual = whiten(self.factor, response[0] - self.observed)
        return residual, by_model.reshape(len(residual), -1), white[count:].T
