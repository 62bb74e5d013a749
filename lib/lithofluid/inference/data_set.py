"""What an inversion asks of a kind of data."""

from __future__ import annotations

import copy
import dataclasses
from collections.abc import Sequence
from typing import Any, Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from lithofluid._checks import Array, Seed, as_floats, floats_with_gaps, require, require_positive
from lithofluid.inference.csem_errors import draw_errors, errors_of


class DataSet(Protocol):
    """Observed values, their Gaussian noise, and a forward model with its derivative.

    These are d, Cd, g and G of equation 4.4. Any object with the four members below can be
    inverted: it need not inherit from this class. A *model* is an array (layers, properties) of
    ln(Vp, Vs, density, resistivity), and ln(Rv/Rh) if the prior has it.

    Three more members are optional. ``name`` labels the data set in results and messages.
    ``weight`` divides the noise variance. ``linearized_jacobian(model)`` is a matrix that the
    linearized likelihood takes in place of the true derivative.
    """

    @property
    def observed(self) -> Any:
        """The n values. NaN marks a missing one."""

    @property
    def noise(self) -> Any:
        """One standard deviation, n of them, or a covariance (n, n)."""

    def response(self, model: Array) -> Array:
        """The n values that ``model`` predicts."""

    def jacobian(self, model: Array) -> Array:
        """The response's true derivative at ``model``: (n, layers · properties), layer by layer."""


Data = TypeVar("Data", bound=DataSet)


def simulate(data_set: Data, model: ArrayLike, *, seed: Seed = None) -> Data:
    """A copy of a data set that has observed a model, with its own noise added.

    Parameters
    ----------
    data_set : DataSet
        A survey with its ``noise``. Any observed values that it has are replaced. If it is a
        ``Csem`` with ``errors``, all that those leave unknown is drawn at random too.
    model : array_like, (layers, 4 or 5)
        ln(Vp, Vs, density, resistivity) of each layer, and optionally ln(Rv/Rh).
    seed : int or numpy.random.Generator, optional
        For the noise. Give each data set its own, so that their noise is independent.

    Returns
    -------
    DataSet
        Of the same kind, with the noisy response as ``observed``.

    Examples
    --------
    >>> import numpy as np
    >>> import lithofluid as lf
    >>> survey = lf.Seismic(4, [10, 30], noise=0.01, wavelet=lf.Ricker(30), layer_time_ms=4)
    >>> model = np.log([[2600, 1300, 2.2, 3], [3000, 1500, 2.2, 70]])
    >>> survey.response(model).round(3)
    array([0.069, 0.061])
    >>> lf.simulate(survey, model, seed=1).observed.round(3)
    array([0.073, 0.07 ])
    """
    clean = np.ravel(data_set.response(checked_model(model)))
    noise = checked_noise(data_set.noise, clean.shape)
    generator = np.random.default_rng(seed)
    if errors := errors_of(data_set):
        observed = clean + draw_errors(data_set, errors, generator)  # type: ignore[arg-type]
    else:
        draw = generator.standard_normal(clean.size)
        observed = clean + (noise * draw if noise.ndim == 1 else np.linalg.cholesky(noise) @ draw)
    if dataclasses.is_dataclass(data_set):
        return dataclasses.replace(data_set, observed=observed)  # type: ignore[type-var]
    simulated = copy.copy(data_set)
    simulated.observed = observed  # type: ignore[misc]
    return simulated


def name_of(data_set: DataSet) -> str:
    return getattr(data_set, "name", type(data_set).__name__)


def checked_model(model: ArrayLike) -> Array:
    values = as_floats("model", model)
    if values.ndim != 2 or values.shape[1] not in (4, 5) or not len(values):
        raise ValueError(f"a model must have the shape (layers, 4 or 5), got {values.shape}")
    require("a model", values, abs(values) < 30, "the logarithms of the properties")
    return values


def checked_observed(observed: ArrayLike, size: int | None = None) -> Array:
    values = floats_with_gaps(observed).ravel()
    if size not in (None, values.size):
        raise ValueError(f"observed must hold {size} values, got {values.size}")
    require("observed", values, ~np.isinf(values), "finite, or NaN where missing")
    values.flags.writeable = False
    return values


def require_layout(name: str, values: ArrayLike, coordinates: Sequence[Array]) -> None:
    """Refuse a table that does not flatten in the samples' order, such as a transposed one."""
    shape = np.squeeze(values).shape
    if len(shape) < 2 or np.prod(shape) != coordinates[0].size:
        return
    for grid in (coordinate.reshape(shape) for coordinate in coordinates):
        if all(np.ptp(grid, axis=axis).any() for axis in range(len(shape))):
            raise ValueError(
                f"{name} has the shape {np.shape(values)}, which is not the survey's: "
                "transpose it, or flatten it in the survey's order"
            )


def checked_noise(noise: ArrayLike | None, shape: tuple[int, ...]) -> Array:
    """Standard deviations (n,) or a covariance (n, n), for data of the given ``shape``."""
    if noise is None:
        raise ValueError("the data set has no noise: give its standard deviation or covariance")
    values, size = as_floats("noise", noise), int(np.prod(shape))
    if values.shape == (size, size) and size > 1:
        lowest = np.linalg.eigvalsh(values)[0]
        if lowest <= 0 or abs(values - values.T).max() > 1e-8 * abs(values).max():
            raise ValueError(
                "a noise covariance must be symmetric and positive definite, "
                f"got one whose lowest eigenvalue is {lowest:g}"
            )
        return values
    require_positive("noise", values)
    try:
        return values if values.shape == (size,) else np.broadcast_to(values, shape).ravel()
    except ValueError:
        raise ValueError(
            f"noise must be one value, {size} values or a covariance, got the shape {values.shape}"
        ) from None
