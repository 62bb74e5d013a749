"""Where the stations lie, and what ties them together."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from lithofluid._checks import Array, as_floats, require_positive, store
from lithofluid.field.cells import Cells
from lithofluid.field.columns import Columns
from lithofluid.field.grid import Grid, fit_grid
from lithofluid.priors import Prior

if TYPE_CHECKING:
    from lithofluid.field.csem_data import FieldCsem


@dataclass(frozen=True, eq=False)
class Field:
    """Stations on a grid, as parts of one earth.

    The grid may be turned, and have two spacings. It may be a single line, or lack stations. A gap
    no longer than ``range`` counts as part of the field, without seismic data.

    Parameters
    ----------
    x, y : array, (stations,)
        The position of each station, in metres from any origin.
    top_depth : array, (stations,)
        The depth of the top of the interval, in metres.
    range : float
        The distance in metres at which the correlation of lithology and of rock properties has
        fallen to 5 %.
    contact : (float, float), optional
        The least and the greatest depth of one flat contact, in metres. Sand holds hydrocarbon if
        its centre lies above the contact, and else brine. The prior's transitions then govern only
        the order of sand and the other facies. Without a contact they govern all facies.
    names : sequence of str, optional
        Of the stations. By default they are counted from 1.
    brine : str, optional
        The facies of the sand under the contact. By default, the one with "brine", "water" or
        "wet" in its name.
    above_contact : sequence of str, optional
        The facies that the sand may be above the contact. By default, those that are pay or have
        "oil" or "gas" in their name. One of them fills each trap.
    traps : array, (stations,), optional
        A label for each station's trap. By default a trap is a high of ``top_depth``, closed by
        more than one layer's thickness, with the stations that drain to it.
    width : float, optional
        For a single line, the width in metres of the strip that it stands for, in volumes and in
        CSEM data. By default it is the spacing of the stations.

    Examples
    --------
    >>> x, y = [0, 200, 400, 0, 200, 400], [0, 0, 0, 100, 100, 100]
    >>> Field(x, y, [2620, 2600, 2620] * 2, range=1400, contact=(2600, 2700))
    <Field of 6 stations on 3 × 2 cells of 200 × 100 m>
    """

    x: Array
    y: Array
    top_depth: Array
    _: KW_ONLY
    range: float
    contact: tuple[float, float] | None = None
    names: Sequence[str] = ()
    brine: str | None = None
    above_contact: Sequence[str] | None = None
    traps: Any = None
    width: float | None = None

    def __post_init__(self) -> None:
        arrays = {name: as_floats(name, getattr(self, name)) for name in ("x", "y", "top_depth")}
        count = arrays["x"].size
        if count < 2:
            raise ValueError(f"a field needs at least 2 stations, got {count}")
        given = self.names is not None and len(self.names) > 0
        names = tuple(map(str, self.names if given else np.arange(count) + 1))
        others = {"names": names} | ({} if self.traps is None else {"traps": np.array(self.traps)})
        for name, values in (arrays | others).items():
            if np.shape(values) != (count,):
                raise ValueError(
                    f"{name} must hold one value for each of {count} stations, "
                    f"got the shape {np.shape(values)}"
                )
        store(self, **arrays, **others)
        name, uses = Counter(names).most_common(1)[0]
        if uses > 1:
            raise ValueError(f"stations must have different names, got {name} {uses} times")
        require_positive("range", self.range)
        if self.contact is not None:
            depths = as_floats("contact", self.contact)
            if depths.shape != (2,) or depths[0] > depths[1]:
                raise ValueError(
                    f"contact must be the least and then the greatest depth, got {depths.tolist()}"
                )
            store(self, contact=tuple(depths.tolist()))
        if (above := self.above_contact) is not None:
            store(self, above_contact=(above,) if isinstance(above, str) else tuple(above))
        for name in "brine", "above_contact", "traps":
            if self.contact is None and getattr(self, name) is not None:
                raise ValueError(f"{name} has a meaning only with a contact, and there is none")
        along, across = self._grid.shape
        if self.width is not None:
            require_positive("width", self.width)
            if min(along, across) > 1:
                raise ValueError(
                    f"width is for a single line of stations, got a grid of {along} × {across}"
                )

    def __len__(self) -> int:
        return len(self.x)

    def __repr__(self) -> str:
        (along, across), (length, width) = self._grid.shape, self._cell_size
        cells = f"{along} × {across} cells of {length:.4g} × {width:.4g} m"
        return f"<Field of {len(self):,} stations on {cells}>"

    @property
    def cell_area(self) -> float:
        """The area for which each station stands, in m²."""
        return float(self._cell_size.prod())

    def to_map(self, values: ArrayLike) -> Array:
        """The stations' ``values`` (stations, ...) as a map (rows, columns, ...), or else NaN."""
        given = np.asarray(values, dtype=float)
        if given.shape[:1] != (len(self),):
            raise ValueError(
                f"values must have a row for each of {len(self)} stations, got {given.shape}"
            )
        image = np.full((*self._grid.shape, *given.shape[1:]), np.nan)
        image[tuple(self._grid.index.T)] = given
        return image.swapaxes(0, 1)

    def corners(self) -> tuple[Array, Array]:
        """x and y of the corners of a map's cells, (rows + 1, columns + 1), for ``pcolormesh``."""
        grid = self._grid
        edges = np.stack(np.meshgrid(*(np.arange(count + 1) - 0.5 for count in grid.shape)), -1)
        points = grid.origin + (edges * self._cell_size) @ grid.axes
        return points[..., 0], points[..., 1]

    def _check(self, prior: Prior, csem: FieldCsem | None = None) -> None:
        """Raise a ``ValueError`` if the field does not go with a ``prior`` or ``csem`` data."""
        if not isinstance(prior, Prior):
            raise ValueError(f"prior must be a Prior, got {prior!r}")
        top, base = self.top_depth.min(), self.top_depth.max() + prior.layers * prior.thickness
        if self.contact is not None and (self.contact[1] <= top or self.contact[0] > base):
            raise ValueError(
                f"the contact's range, {self.contact[0]:g} to {self.contact[1]:g} m, misses the "
                f"interval, which lies at depths of {top:g} to {base:g} m"
            )
        Columns(prior, self)
        if csem is not None:
            csem._require_near(self)

    @cached_property
    def _grid(self) -> Grid:
        return fit_grid(np.column_stack([self.x, self.y]), self.names)

    @property
    def _cell_size(self) -> Array:
        spacing = self._grid.spacing
        return np.where(np.equal(self._grid.shape, 1), self.width or spacing, spacing)

    @cached_property
    def _cells(self) -> Cells:
        return Cells(self._grid, self.top_depth, self.range)
