"""Gravity data: the pull of the interval's layers, where they differ from the rock around them."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lithofluid._checks import Array, as_floats, require, require_positive, store
from lithofluid.inference.data_set import checked_model, checked_noise, checked_observed


@dataclass(frozen=True, eq=False)
class Gravity:
    """Gravity data over flat layers that share one outline. It needs the extra ``gravity``.

    Attributes
    ----------
    stations : ndarray, (n, 3)
        x, y and depth in metres. Depth points down from the sea surface.
    observed : ndarray, (n,), or None
        The downward anomaly in mGal, less the pull of all else that is known. NaN marks a missing
        value. None makes a survey without data, for ``simulate``.
    noise : ndarray, (n,) or (n, n), or None
        In mGal: one standard deviation, n of them, or a covariance in mGal². A covariance can
        allow for an unknown regional field.
    footprint : ndarray, (4,) or (rectangles, 4)
        The layers' outline, as rectangles that do not overlap. Each is its least and greatest x,
        and then its least and greatest y, in metres.
    top : float
        The depth of the first layer's top, in metres.
    thickness : float or ndarray, (layers,)
        In metres: the prior's, or one value for each layer.
    host_density : float
        Of the rock around the layers, in g/cm³.
    weight : float
        Divides the noise variance.
    name : str
        Labels this data set in ``Posterior.fit`` and in messages.

    Examples
    --------
    A carbonate 4 km wide and 100 m thick lies 2 km under a ship:

    >>> body = {"footprint": [-2000, 2000, -2000, 2000], "top": 2000, "thickness": 100}
    >>> gravity = Gravity([[0, 0, 0], [3000, 0, 0]], noise=0.1, **body, host_density=2.3)
    >>> gravity.response(np.log([[5000, 2700, 2.6, 30]])).round(2)
    array([0.41, 0.16])
    """

    stations: Array
    observed: Any = None
    noise: Any = None
    _: KW_ONLY
    footprint: Array
    top: float
    thickness: Any
    host_density: float
    weight: float = 1.0
    name: str = "gravity"

    def __post_init__(self) -> None:
        store(self, stations=_rows("stations", self.stations, "x", "y", "depth"))
        store(self, footprint=_checked_footprint(self.footprint))
        store(self, thickness=as_floats("thickness", self.thickness))
        require_positive("thickness", self.thickness)
        require_positive("weight", self.weight)
        for name in "top", "host_density":
            if as_floats(name, getattr(self, name)).ndim:
                raise ValueError(f"{name} must be one value, got {getattr(self, name)!r}")
        require("top", self.top, self.top >= 0, "a depth, positive downwards")
        require("host_density", self.host_density, 0 <= self.host_density < 10, "in g/cm³")
        self._require_within_reach()
        if self.observed is not None:
            store(self, observed=checked_observed(self.observed, len(self.stations)))
        if self.noise is not None:
            store(self, noise=checked_noise(self.noise, (len(self.stations),)))

    def __repr__(self) -> str:
        return f"<Gravity: {len(self.stations):,} stations>"

    def response(self, model: ArrayLike) -> Array:
        """The anomaly (n,) in mGal, without noise.

        Parameters
        ----------
        model : array_like, (layers, 4 or 5)
            ln(Vp, Vs, density, resistivity) of each layer, and optionally ln(Rv/Rh).
        """
        density = np.exp(checked_model(model)[:, 2])
        return self._pulls(len(density)) @ (density - self.host_density)

    def jacobian(self, model: ArrayLike) -> Array:
        """The derivative of the response: (n, layers · properties), in one block for each layer.

        Parameters
        ----------
        model : array_like, (layers, 4 or 5)
            ln(Vp, Vs, density, resistivity) of each layer, and optionally ln(Rv/Rh).
        """
        model = checked_model(model)
        slopes = np.zeros((len(self.stations), *model.shape))
        slopes[:, :, 2] = self._pulls(len(model)) * np.exp(model[:, 2])
        return slopes.reshape(len(slopes), -1)

    def _require_within_reach(self) -> None:
        """Refuse a body that no station can feel, whose data would be ignored in silence."""
        least, greatest = self.footprint[:, ::2].min(axis=0), self.footprint[:, 1::2].max(axis=0)
        width, places = (greatest - least).max(), self.stations[:, :2]
        if width < abs(self.top - self.stations[:, 2]).min() / 100:
            raise ValueError(
                f"the footprint is only {width:g} m across, at a depth of {self.top:g} m: "
                "give it in metres"
            )
        nearest = np.linalg.norm(places - places.clip(least, greatest), axis=1).min()
        if nearest > 10 * (width + self.top):
            raise ValueError(
                f"the footprint is far from every station: the nearest is {nearest:.0f} m away. "
                f"The footprint starts at {least.tolist()} and the first station is at "
                f"{places[0].tolist()}: give both in metres, from one origin"
            )

    def _pulls(self, layers: int) -> Array:
        """The anomaly (n, layers) of 1 g/cm³ in each layer, which is computed once."""
        if layers not in self._known_pulls:
            if self.thickness.shape not in ((), (layers,)):
                raise ValueError(
                    f"thickness must be one value or one for each of the {layers} layers, "
                    f"got the shape {self.thickness.shape}"
                )
            depths = self.top + np.cumsum([0, *np.broadcast_to(self.thickness, layers)])
            pulls = [self._pull(*depths[layer : layer + 2]) for layer in range(layers)]
            self._known_pulls[layers] = np.column_stack(pulls)
        return self._known_pulls[layers]

    @cached_property
    def _known_pulls(self) -> dict[int, Array]:
        return {}

    def _pull(self, top: float, bottom: float) -> Array:
        try:
            from harmonica import prism_gravity
        except ImportError:
            raise ImportError(
                "gravity needs harmonica: pip install 'lithofluid[gravity]'"
            ) from None
        # harmonica's third axis points up, and its densities are in kg/m³.
        count, places = len(self.footprint), self.stations * [1, 1, -1]
        prisms = np.column_stack([self.footprint, np.tile([-bottom, -top], (count, 1))])
        return prism_gravity(places.T, prisms, np.full(count, 1000.0), "g_z", parallel=False)


def _rows(name: str, values: ArrayLike, *columns: str) -> Array:
    rows = np.atleast_2d(as_floats(name, values))
    if rows.shape[1:] != (len(columns),) or not len(rows):
        raise ValueError(
            f"{name} must have rows of ({', '.join(columns)}), got the shape {np.shape(values)}"
        )
    return rows


def _checked_footprint(footprint: ArrayLike) -> Array:
    rectangles = _rows("footprint", footprint, "least x", "greatest x", "least y", "greatest y")
    least, greatest = rectangles[:, ::2], rectangles[:, 1::2]
    for index, sides in enumerate(rectangles):
        if (least[index] >= greatest[index]).any():
            raise ValueError(
                f"rectangle {index} of the footprint must be (least x, greatest x, least y, "
                f"greatest y), got {sides.tolist()}"
            )
        shared = np.minimum(greatest[:index], sides[1::2]) - np.maximum(least[:index], sides[::2])
        if (others := np.flatnonzero((shared > 1e-3).all(axis=1))).size:
            raise ValueError(
                f"rectangles {others[0]} and {index} of the footprint overlap, "
                "so their rock would count twice"
            )
    return rectangles
