"""Where things lie: sources and receivers on the map, the sheet in depth, and its cells."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike

from lithofluid._checks import (
    Array,
    as_floats,
    require,
    require_between,
    require_choice,
    require_positive,
    store,
)
from lithofluid.physics.marine_survey import (
    Layer,
    MarineSurvey,
    check_earth,
    sea_layers,
    water_depth,
)

_MOST_CELLS = 1_000_000  # a dipole's fields then take 48 MB


@dataclass(frozen=True, eq=False)
class FieldSurvey:
    """Where on the map, and at which frequency, each of n CSEM measurements is made.

    A level electric dipole transmits, and a receiver on the seabed records one horizontal component
    of the electric or magnetic field. A value that all measurements share may be given once.

    Parameters
    ----------
    frequencies : array, (n,)
        In Hz.
    sources, receivers : array, (n, 2)
        x and y in metres, from any origin.
    source_azimuths : array, (n,)
        The dipole's direction, in degrees from x towards y.
    source_height : float
        Above the seabed, in metres.
    receiver_azimuths : array, (n,), optional
        The direction of the receiver. By default it is the source's.
    component : {"ex", "hy"}
        The electric field along the receiver, in V/(A·m²), or the magnetic field across it (at its
        azimuth plus 90°), in 1/m². The z axis points down, as in `MarineSurvey`.

    Examples
    --------
    A source is towed along x, past one receiver:

    >>> FieldSurvey(0.5, [[2000, 0], [3000, 0], [4000, 0]], 0, [0, 0], source_height=50)
    <FieldSurvey: 3 measurements at 0.5 Hz and offsets of 2000 to 4000 m>
    """

    frequencies: Array
    sources: Array
    source_azimuths: Array
    receivers: Array
    _: KW_ONLY
    source_height: float
    receiver_azimuths: Array | None = None
    component: str = "ex"

    def __post_init__(self) -> None:
        require_choice("component", self.component, ("ex", "hy"))
        if self.receiver_azimuths is None:
            store(self, receiver_azimuths=self.source_azimuths)
        places = ("sources", "receivers")
        names = ("frequencies", *places, "source_azimuths", "receiver_azimuths")
        arrays = {name: as_floats(name, getattr(self, name)) for name in names}
        counts = [array.size // (2 if name in places else 1) for name, array in arrays.items()]
        for name, array in arrays.items():
            one = (2,) if name in places else ()
            shape = (max(*counts, 1), *one)
            if array.shape not in (one, (1, *one), shape):
                raise ValueError(f"{name} must have the shape {shape} or {one}, got {array.shape}")
            store(self, **{name: as_floats(name, np.broadcast_to(array, shape))})
        require_positive("frequencies", self.frequencies)
        if np.ndim(self.source_height):
            raise ValueError(f"source_height must be one value, got {self.source_height!r}")
        require_between("source_height", self.source_height, 0, 12_000)
        apart = np.hypot(self.offsets, self.source_height)
        require("the distance from source to receiver", apart, apart >= 10, "at least 10 m")

    @property
    def offsets(self) -> Array:
        """The horizontal distance from each source to its receiver, in metres."""
        return np.hypot(*(self.receivers - self.sources).T)

    def __len__(self) -> int:
        return len(self.frequencies)

    def __repr__(self) -> str:
        hertz = ", ".join(f"{frequency:g}" for frequency in np.unique(self.frequencies))
        span = f"{self.offsets.min():.0f} to {self.offsets.max():.0f} m"
        return f"<FieldSurvey: {len(self)} measurements at {hertz} Hz and offsets of {span}>"


class Earth:
    """The layers from the sea down, and the depths that matter, in metres under the sea surface."""

    def __init__(
        self, above: Sequence[Layer], host: Layer, below: Sequence[Layer], source_height: float
    ) -> None:
        if len(above) <= len(sea_layers(above)) or not below:
            raise ValueError(
                "above must hold the sea and the rock over the sheet, and below must end in a "
                f"half-space, got {len(above)} layers above and {len(below)} below"
            )
        self.layers, self.host, self.thickness = [*above, host, *below], host, host.thickness or 0.0
        check_earth(MarineSurvey(*np.ones(3), source_height=source_height), self.layers)
        self.seabed = water_depth(above)
        self.source = self.seabed - source_height
        self.top = sum(layer.thickness or 0.0 for layer in above)
        self.middle = self.top + self.thickness / 2


class Grid:
    """The cells of the maps, and the equal parts of them that are computed.

    ``shape`` is that of the maps. ``cell`` (2,) and ``centres`` (2, x, y) are those of the parts.
    """

    def __init__(
        self, x: ArrayLike, y: ArrayLike, cell_size: ArrayLike | None, largest: float
    ) -> None:
        require_positive("largest_cell", largest)
        if cell_size is not None:
            require_positive("cell_size", cell_size)
            if np.shape(cell_size) not in ((), (2,)):
                raise ValueError(f"cell_size must be one value or two, got {cell_size!r}")
        axes = as_floats("x", x), as_floats("y", y)
        steps = np.array(list(map(_step, "xy", axes, np.broadcast_to(np.array(cell_size), 2))))
        self.shape = len(axes[0]), len(axes[1])
        self._parts = np.ceil(abs(steps) / largest - 1e-6).clip(1).astype(int)
        if (count := np.prod(self._parts * self.shape, dtype=float)) > _MOST_CELLS:
            raise ValueError(
                f"the maps need {count:,.0f} cells of at most {largest:.3g} m, and the limit is "
                f"{_MOST_CELLS:,}. Are x and y in metres? If so, raise largest_cell"
            )
        self.cell = abs(steps) / self._parts
        fine = [
            axis[0] + step * ((np.arange(len(axis) * parts) + 0.5) / parts - 0.5)
            for axis, step, parts in zip(axes, steps, self._parts, strict=True)
        ]
        self.centres = np.array(np.meshgrid(*fine, indexing="ij"))

    def checked(self, name: str, values: ArrayLike) -> Array:
        array = as_floats(name, values)
        if array.shape != self.shape:
            raise ValueError(
                f"{name} must be a map of shape (len(x), len(y)) = {self.shape}, got {array.shape}"
            )
        return array

    def spread(self, values: Array) -> Array:
        """Give each part the value of its cell."""
        return values.repeat(self._parts[0], axis=0).repeat(self._parts[1], axis=1)

    def gather(self, values: Array) -> Array:
        """Sum (count, x, y) over the parts of each cell."""
        if self._parts.max() == 1:
            return values
        (rows, columns), (along_x, along_y) = self.shape, self._parts
        return values.reshape(-1, rows, along_x, columns, along_y).sum(axis=(2, 4))


def _step(name: str, centres: Array, size: float | None) -> float:
    """From one centre to the next, which is negative along an axis that runs backwards."""
    if centres.ndim != 1 or not centres.size:
        raise ValueError(f"{name} must be a row of cell centres, got the shape {centres.shape}")
    if len(centres) == 1:
        if size is None:
            raise ValueError(f"{name} has only one cell, so cell_size must be given")
        return size
    step = (centres[-1] - centres[0]) / (len(centres) - 1)
    even = abs(centres - np.linspace(centres[0], centres[-1], len(centres))) < 0.01 * abs(step)
    require(name, centres, even, f"evenly spaced from {centres[0]:g} to {centres[-1]:g} m")
    if size is not None:
        agrees = abs(size - abs(step)) < 0.01 * size
        require("cell_size", size, agrees, f"the spacing of {name}, {abs(step):g} m")
    return step
