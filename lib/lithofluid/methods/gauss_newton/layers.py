"""Simultaneous inversion of any data sets for the petrophysics of a stack of layers."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import block_diag

from lithofluid._checks import Array, require, require_between, require_count, require_positive
from lithofluid.inference import ConvergenceWarning, DataSet
from lithofluid.inference._fast.evaluators import Mode, PlainEvaluator, by_layer
from lithofluid.inference.whitening import present_values
from lithofluid.methods._data import checked_list
from lithofluid.methods.gauss_newton.solver import (
    descend_from_prior,
    require_rock,
    usable_bounds,
    with_shale,
)
from lithofluid.physics import RockPhysics
from lithofluid.priors import Gaussian


@dataclass(frozen=True, eq=False)
class Estimate:
    """The result of a Gauss–Newton inversion.

    Attributes
    ----------
    mean : ndarray, (layers, 2 or 3)
        The most probable porosity, water saturation and, if inverted for, shale volume, as
        fractions.
    covariance : ndarray
        Of the flattened mean, by eq. 19. It takes no account of the bounds.
    model, model_std : ndarray, (layers, properties)
        ln(Vp, Vs, density, resistivity) at the mean, and the standard deviations of these.
    misfits : tuple of float
        Each data set's root mean square residual, in standard deviations of its noise.
    iterations : int
        The number of steps taken.
    converged : bool
        Whether they reached a minimum.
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
        """The standard deviation of each value of ``mean``, in its shape."""
        return np.sqrt(np.diag(self.covariance)).reshape(self.mean.shape)


def invert_layers(
    prior: Gaussian,
    data_sets: Sequence[DataSet],
    *,
    rock: RockPhysics,
    layers: int,
    smoothing: float = 0.0,
    rock_error: ArrayLike | None = None,
    iterations: int = 200,
) -> Estimate:
    """The petrophysics of a stack of layers, from all data at once (eqs. 17 to 20).

    Parameters
    ----------
    prior : Gaussian
        Of porosity, water saturation and, optionally, shale volume. It is of one layer, or of all
        layers in turn. Without shale volume, the rock is clean.
    data_sets : list of DataSet
        Any kinds of data. Their own unknowns, such as a wavelet's scale, are solved for too.
    rock : RockModel, RaymerRock or RockRelations
        The one model of all layers.
    layers : int
        The number of layers.
    smoothing : float
        The further weight on differences between layers: α of eq. 15, with β = 1.
    rock_error : array_like, (4,), optional
        The standard deviation of ln(Vp, Vs, density, resistivity) about the rock model, independent
        between layers. By default the model is exact.
    iterations : int
        The most Gauss–Newton steps. A ``ConvergenceWarning`` says that they were too few.

    Returns
    -------
    Estimate

    Examples
    --------
    CSEM data find the saturation of a sand whose porosity is well known.

    >>> import numpy as np
    >>> import lithofluid as lf
    >>> from lithofluid.methods import invert_layers
    >>> from lithofluid.studies.thesis_survey import thesis_csem
    >>> rock = lf.physics.RaymerRock()
    >>> csem = lf.simulate(thesis_csem(50), rock.log_properties([[0.25, 0.2, 0]]), seed=1)
    >>> prior = lf.Gaussian([0.25, 0.5], np.diag([0.005, 0.3]) ** 2)
    >>> invert_layers(prior, [csem], rock=rock, layers=1).mean.round(2)
    array([[0.25, 0.2 ]])
    """
    prior = stacked_prior(prior, layers)
    require_rock(rock)
    centre = prior.mean.reshape(layers, -1)
    fractions, size = centre.shape[1], centre.size
    precision = _regularization(prior.precision, layers, smoothing)
    properties = rock.log_properties(with_shale(centre)).shape[1]
    error = np.zeros((layers * properties, 0))
    if rock_error is not None:
        if np.shape(rock_error) != (properties,):
            raise ValueError(f"rock_error must hold {properties} values, got {rock_error!r}")
        require_positive("rock_error", rock_error)
        error = np.diag(np.tile(rock_error, layers))
    terms = [_Term(own, layers, properties) for own in checked_list("data_sets", data_sets)]
    # The unknowns are the fractions, then the rock model's errors, then each data set's nuisances.
    earth_size = size + error.shape[1]
    ends = np.cumsum([earth_size, *[term.evaluator.nuisances for term in terms]])
    nuisances, unknowns = [slice(*pair) for pair in pairwise(ends)], ends[-1]

    def model_at(point: Array) -> Array:
        scatter = (error @ point[size:earth_size]).reshape(layers, properties)
        return rock.log_properties(with_shale(point[:size].reshape(centre.shape))) + scatter

    def model_jacobian(point: Array) -> Array:
        """The derivative of the flattened model by the fractions and the errors."""
        blocks = rock.jacobian(with_shale(point[:size].reshape(centre.shape)))[..., :fractions]
        by_fractions = np.einsum("kl,kpf->kplf", np.eye(layers), blocks).reshape(-1, size)
        return np.hstack([by_fractions, error])

    def residuals(point: Array) -> list[Array]:
        model = model_at(point)
        return [
            term.residual(model, point[own]) for term, own in zip(terms, nuisances, strict=True)
        ]

    def jacobian(point: Array) -> Array:
        model, by_earth, blocks = model_at(point), model_jacobian(point), [np.zeros((0, unknowns))]
        for term, own in zip(terms, nuisances, strict=True):
            block = np.zeros((len(term.observed), unknowns))
            by_model, block[:, own] = term.jacobians(model, point[own])
            block[:, :earth_size] = by_model @ by_earth
            blocks.append(block)
        return np.vstack(blocks)

    others = unknowns - size
    bounds = np.tile(usable_bounds(rock.bounds)[:fractions], (layers, 1))
    found, covariance = descend_from_prior(
        lambda points, _: np.concatenate([[], *residuals(points[0])])[None],
        lambda points, _: jacobian(points[0])[None],
        np.append(centre, np.zeros(others)),
        block_diag(precision, np.eye(others)),
        np.vstack([bounds, np.tile([-np.inf, np.inf], (others, 1))]),
        iterations,
    )
    if not found.converged[0]:
        message = f"Gauss–Newton has not converged in {iterations} iterations: allow more"
        warnings.warn(message, ConvergenceWarning, stacklevel=2)
    best, spread = found.points[0], covariance[0, :earth_size, :earth_size]
    model, by_earth = model_at(best), model_jacobian(best)
    return Estimate(
        best[:size].reshape(centre.shape),
        spread[:size, :size],
        model,
        np.sqrt(np.sum(by_earth @ spread * by_earth, axis=1)).reshape(model.shape),
        tuple(
            float(np.sqrt(np.mean(residual**2) / term.weight))
            for residual, term in zip(residuals(best), terms, strict=True)
        ),
        found.steps,
        bool(found.converged[0]),
    )


def stacked_prior(prior: Gaussian, layers: int) -> Gaussian:
    """The prior of all layers. One of a single layer holds for each, independently."""
    require_count("layers", layers)
    if not isinstance(prior, Gaussian):
        raise ValueError(f"prior must be a Gaussian, got a {type(prior).__name__}")
    if prior.mean.size not in (2, 3, 2 * layers, 3 * layers):
        raise ValueError(
            f"prior must have 2 or 3 fractions, once or for each of {layers} layers, "
            f"got {prior.mean.size} values"
        )
    require_between("the prior's mean, as fractions,", prior.mean, 0, 1)
    if prior.mean.size > 3:
        return prior
    return Gaussian(np.tile(prior.mean, layers), np.kron(np.eye(layers), prior.covariance))


def _regularization(precision: Array, layers: int, smoothing: float) -> Array:
    """The matrix of eq. 15."""
    require("smoothing", smoothing, 0 <= smoothing < np.inf, "zero or positive")
    identity, fractions = np.eye(layers), len(precision) // layers
    difference = np.kron(np.diff(identity, axis=0, append=identity[-1:]), np.eye(fractions))
    return precision + smoothing * difference.T @ precision @ difference


class _Term:
    """One data set's share of eq. 14, over the values that are present."""

    def __init__(self, data_set: Any, layers: int, properties: int) -> None:
        present, self.observed, self.noise = present_values(data_set)
        self.weight, size = getattr(data_set, "weight", 1.0), np.size(data_set.observed)
        whole: Any = PlainEvaluator(data_set, range(properties), np.arange(size))
        if hasattr(data_set, "_evaluator"):
            whole = data_set._evaluator(layers, properties)
        self.evaluator = whole if len(present) == size else whole.select(present)

    def residual(self, model: Array, nuisance: Array) -> Array:
        """The whitened data minus the response."""
        responses, _ = self.evaluator(model[None].copy(), nuisance[None].copy(), Mode.NONE)
        return self.noise.whiten(self.observed - responses[0])

    def jacobians(self, model: Array, nuisance: Array) -> tuple[Array, Array]:
        """The whitened response's derivatives by the flattened model and by the nuisances."""
        _, derivatives = self.evaluator(model[None].copy(), nuisance[None].copy(), Mode.TRUE)
        whitened = self.noise.whiten(derivatives[0])
        first_nuisance = len(self.evaluator.properties) * len(model)
        return by_layer(whitened, self.evaluator.properties, model.shape), whitened[
            first_nuisance:
        ].T
