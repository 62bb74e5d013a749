"""Variogram models on a grid of cells, and their estimation from data."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from lithofluid._checks import (
    Array,
    as_floats,
    floats_with_gaps,
    require_between,
    require_choice,
    require_count,
    require_positive,
    store,
)
from lithofluid.methods.geostatistical._fast.kernel import MODELS


@dataclass(frozen=True)
class Variogram:
    """How unlike two cells are, against the lag between them. It levels off at a sill of 1.

    Parameters
    ----------
    ranges : tuple of float
        The lags, in cells, at which it reaches the sill: (lateral, vertical) or (major, minor,
        vertical). The exponential and Gaussian models reach 95 % of it there.
    model : {"spherical", "exponential", "gaussian"}
    nugget : float
        The share of the sill that is reached at the smallest lag.
    azimuth, dip, roll : float
        In degrees, as if cells were square. The major axis starts along the grid's first axis,
        turns by the azimuth towards the second, and plunges by the dip. The roll then tilts the
        minor axis down.

    Examples
    --------
    Call it with lags in cells, here along a section and then down it:

    >>> Variogram((20, 5))([[5, 0], [0, 5]]).round(2)
    array([0.37, 1.  ])
    """

    ranges: tuple[float, ...]
    _: KW_ONLY
    model: str = "spherical"
    nugget: float = 0.0
    azimuth: float = 0.0
    dip: float = 0.0
    roll: float = 0.0

    def __post_init__(self) -> None:
        ranges = as_floats("ranges", self.ranges)
        if ranges.shape not in ((2,), (3,)):
            raise ValueError(
                f"ranges must be (lateral, vertical) or (major, minor, vertical), "
                f"got {self.ranges!r}"
            )
        require_positive("ranges", ranges)
        require_choice("model", self.model, MODELS)
        require_between("nugget", self.nugget, 0, 1)
        for angle in ("azimuth", "dip", "roll"):
            require_between(angle, getattr(self, angle), -360, 360)
        store(self, ranges=tuple(ranges[[0, -2, -1]].tolist()))

    @property
    def transform(self) -> Array:
        """The matrix that turns a lag (x, y, time) in cells into ranges along the three axes."""
        angles = np.radians([self.azimuth, self.dip, self.roll])
        (ca, cd, cr), (sa, sd, sr) = np.cos(angles), np.sin(angles)
        turn = np.array([[ca, sa, 0], [-sa, ca, 0], [0, 0, 1]])
        plunge = np.array([[cd, 0, sd], [0, 1, 0], [-sd, 0, cd]])
        tilt = np.array([[1, 0, 0], [0, cr, sr], [0, -sr, cr]])
        return tilt @ plunge @ turn / np.array(self.ranges)[:, None]

    def __call__(self, lags: ArrayLike) -> Array:
        """Semivariance at ``lags``, shaped (..., 2) on a section or (..., 3) in a cube."""
        lags = as_floats("lags", lags)
        if lags.shape[-1:] not in ((2,), (3,)):
            raise ValueError(f"lags must have shape (..., 2) or (..., 3), got {lags.shape}")
        transform = self.transform if lags.shape[-1] == 3 else self.transform[:, ::2]
        h = np.linalg.norm(lags @ transform.T, axis=-1)
        if self.model == "spherical":
            rise = 1.5 * np.minimum(h, 1) - 0.5 * np.minimum(h, 1) ** 3
        else:
            rise = 1 - np.exp(-3 * h ** (1 if self.model == "exponential" else 2))
        return np.where(h > 0, self.nugget + (1 - self.nugget) * rise, 0.0)


def experimental_variogram(values: ArrayLike, *, axis: int = -1, max_lag: int = 30) -> xr.DataArray:
    """The semivariance that data show along one axis. It needs GSTools.

    Parameters
    ----------
    values : array
        A log, section or cube. NaN is missing, so set the rest to NaN to measure one region.
    axis : int
        The axis along which to take lags.
    max_lag : int
        In cells. Lags that no pair of values spans are left out.

    Returns
    -------
    xarray.DataArray
        The semivariance at each ``lag``, as a share of the variance, with its number of ``pairs``.
    """
    require_count("max_lag", max_lag)
    lines = np.moveaxis(np.atleast_1d(floats_with_gaps(values)), axis, 0)
    lines = np.ma.masked_invalid(lines.reshape(len(lines), -1))
    if lines.count() < 2 or lines.min() == lines.max():
        raise ValueError(
            f"a variogram needs values that vary, got {lines.count()} that are not missing "
            "and no two that differ"
        )
    known = ~np.ma.getmaskarray(lines)
    lags = np.arange(1, min(max_lag + 1, len(lines)))
    pairs = np.array([np.sum(known[lag:] & known[:-lag]) for lag in lags], dtype=int)
    if not pairs.any():
        raise ValueError(f"no two values lie within {max_lag} cells along axis {axis}")
    semivariance = _gstools().vario_estimate_axis(lines, "x")[lags] / lines.var()
    coords = {"lag": ("lag", lags, {"units": "cells"}), "pairs": ("lag", pairs)}
    return xr.DataArray(semivariance, coords, "lag", "semivariance")[pairs > 0]


def fit_variogram(
    *experimental: xr.DataArray, model: str = "spherical", nugget: float = 0.0
) -> Variogram:
    """Fit a range to each of two or three experimental variograms. It needs GSTools.

    Lags count by their pairs, and short ones most.

    Parameters
    ----------
    *experimental : xarray.DataArray
        From :func:`experimental_variogram`: (lateral, vertical) or (x, y, vertical). They may come
        from different data, such as seismic for the lateral ranges and wells for the vertical one.
    model, nugget
        As for :class:`Variogram`. They are not fitted.

    Returns
    -------
    Variogram
    """
    require_choice("model", model, MODELS)
    require_between("nugget", nugget, 0, 0.99)
    if len(experimental) not in (2, 3):
        raise ValueError(f"give two or three experimental variograms, got {len(experimental)}")
    rescale = {"spherical": 1.0, "exponential": 3.0, "gaussian": np.sqrt(3)}[model]
    ranges = []
    for measured in experimental:
        lags = measured["lag"].to_numpy().astype(float)
        fitted = getattr(_gstools(), model.capitalize())(
            dim=1, var=1 - nugget, nugget=nugget, rescale=rescale
        )
        fitted.fit_variogram(
            lags,
            measured.to_numpy(),
            var=False,
            nugget=False,
            weights=np.sqrt(measured["pairs"].to_numpy() / measured["pairs"].max().item() / lags),
            init_guess={"len_scale": max(lags.mean(), 2.0)},
            loss="linear",
        )
        ranges.append(float(fitted.len_scale))
    return Variogram(tuple(ranges), model=model, nugget=nugget)


def _gstools() -> Any:
    try:
        import gstools
    except ImportError:
        raise ImportError(
            "estimating variograms needs GSTools: pip install 'lithofluid[geostatistics]'"
        ) from None
    return gstools
