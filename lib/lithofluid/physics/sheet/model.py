"""The CSEM response of a thin reservoir, and its derivatives."""

from __future__ import annotations

import copy
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from lithofluid._checks import Array, require, require_between, require_positive
from lithofluid.physics.marine_survey import Layer
from lithofluid.physics.sheet.band import Band
from lithofluid.physics.sheet.geometry import Earth, FieldSurvey, Grid
from lithofluid.physics.sheet.limits import Limits


class ThinSheet:
    """A thin, flat reservoir of any outline in a layered earth, as a survey sees it.

    The reservoir is two maps of shape (len(x), len(y)). Each is a sum over the interval's layers,
    of thickness h, and says how they differ from the host rock:

    - ``resistance``, R = Σ (ρv − host's ρv) h, in Ω·m²;
    - ``conductance``, S = Σ (1/ρh − 1/host's ρh) h, in siemens.

    Outside the maps the interval is host rock. A `SheetWarning` says when the model stops holding.

    Parameters
    ----------
    survey : FieldSurvey
        The n measurements.
    x, y : array
        The evenly spaced centres of the cells, in metres.
    above, below : sequence of Layer
        The sea and the rock down to the interval; the rock under it, ending in a half-space.
    thickness : float
        Of the whole interval, in metres.
    host_resistivity, host_anisotropy : float
        The host rock's vertical resistivity in Ω·m, and its vertical over horizontal resistivity.
    cell_size : float or pair of float, optional
        In metres. It is needed for an axis that has only one cell.
    largest_cell : float, optional
        In metres. Larger cells are computed in equal parts. By default it is half the skin
        depth or the burial, whichever is less.
    tolerance : float
        The relative residual at which the solver stops.

    Examples
    --------
    Twenty metres of oil sand at 70 Ω·m raise the field at 6 km by a factor of 2.8, if they extend
    for ever (see `marine_field`). A square 4 km wide, midway, does less:

    >>> survey = FieldSurvey(0.75, [-3000, 0], 0, [3000, 0], source_height=50)
    >>> earth = {"above": [Layer(1300, 0.3), Layer(1500, 1)], "below": [Layer(None, 1)]}
    >>> x = y = np.arange(-1950, 2000, 100)
    >>> sheet = ThinSheet(survey, x, y, **earth, thickness=20, host_resistivity=1)
    >>> oil = np.full((40, 40), 20.0)
    >>> abs(sheet.response((70 - 1) * oil, (1 / 70 - 1) * oil) / sheet.background).round(1)
    array([2.2])
    """

    def __init__(
        self,
        survey: FieldSurvey,
        x: ArrayLike,
        y: ArrayLike,
        *,
        above: Sequence[Layer],
        below: Sequence[Layer],
        thickness: float,
        host_resistivity: float,
        host_anisotropy: float = 1.0,
        cell_size: float | Sequence[float] | None = None,
        largest_cell: float | None = None,
        tolerance: float = 1e-6,
    ) -> None:
        require_between("tolerance", tolerance, 1e-14, 0.01)
        self._survey, self._tolerance = survey, tolerance
        require_positive("thickness", thickness)
        require_positive("host_resistivity", host_resistivity)
        require_positive("host_anisotropy", host_anisotropy)
        host = Layer(thickness, host_resistivity, anisotropy=host_anisotropy)
        self._earth = Earth(above, host, below, survey.source_height)
        self._limits = Limits(self._earth, survey.frequencies.max())
        largest = self._limits.most["cell size"] if largest_cell is None else largest_cell
        self._grid = Grid(x, y, cell_size, largest)
        self._limits.check("thickness", thickness)
        self._limits.check("cell size", self._grid.cell.max())
        self._bands = self._set_up()

    @property
    def background(self) -> Array:
        """The complex field (n,) without the reservoir, in the unit of the survey's component."""
        return self._in_order([band.direct for band in self._bands])

    def response(self, resistance: ArrayLike, conductance: ArrayLike) -> Array:
        """The complex field (n,), for the maps of ``resistance`` and ``conductance``.

        Ex is in V/(A·m²) and Hy in 1/m². Time dependence is exp(+iωt).
        """
        maps = self._checked(resistance, conductance)
        return self._in_order([band.response(*maps) for band in self._bands])

    def linearize(self, resistance: ArrayLike, conductance: ArrayLike) -> tuple[Array, ...]:
        """The response (n,), and its derivatives by ``resistance`` and by ``conductance``.

        All are complex, and each derivative has the shape (n, len(x), len(y)). They take one more
        solution for each source.
        """
        maps = self._checked(resistance, conductance)
        parts = zip(*(band.linearize(*maps) for band in self._bands), strict=True)
        response, *derivatives = map(self._in_order, parts)
        return response, *map(self._grid.gather, derivatives)

    def adjoint(self, resistance: ArrayLike, weights: ArrayLike) -> tuple[Array, ...]:
        """The derivatives of Σ ``weights`` · response, by resistance and by conductance.

        Both are complex maps, and depend on the map of ``resistance`` alone. The n complex weights
        are not conjugated. This takes two solutions for each receiver, and stores no matrix.
        """
        resistance = self._checked(resistance, np.zeros(self._grid.shape))[0]
        weights, count = np.asarray(weights, dtype=complex), len(self._survey)
        if weights.shape != (count,):
            raise ValueError(f"weights must have the shape ({count},), got {weights.shape}")
        require("weights", abs(weights), np.isfinite(weights), "finite")
        maps = np.sum([band.adjoint(resistance, weights[band.rows]) for band in self._bands], 0)
        return tuple(self._grid.gather(maps))

    def with_background(self, *, above: Sequence[Layer], below: Sequence[Layer]) -> ThinSheet:
        """The same survey, cells and host rock, between other layers ``above`` and ``below``.

        Cells are split as before, so differences between the two sheets give derivatives.
        """
        other = copy.copy(self)
        other._earth = Earth(above, self._earth.host, below, self._survey.source_height)
        other._bands = other._set_up()
        return other

    def check_relief(self, depths: ArrayLike, resistance: ArrayLike) -> None:
        """Warn if the reservoir is too uneven, or its mean depth too far from the sheet's.

        ``depths`` is a map of the middle of the resistive rock, in metres under the sea surface.
        Cells count by their positive ``resistance``, so the others' depths may be NaN.
        """
        weights = self._grid.checked("resistance", resistance).clip(0)
        depths = np.asarray(depths, dtype=float)
        if depths.shape == weights.shape:
            depths = np.where(weights > 0, depths, 0)
        depths = self._grid.checked("depths", depths)
        if weights.any():
            mean = np.average(depths, weights=weights)
            self._limits.check("error in depth", abs(mean - self._earth.middle))
            self._limits.check("relief", np.sqrt(np.average((depths - mean) ** 2, weights=weights)))

    def _set_up(self) -> list[Band]:
        frequencies = self._survey.frequencies
        groups = [np.flatnonzero(frequencies == one) for one in np.unique(frequencies)]
        return [
            Band(self._survey, rows, self._earth, self._grid, self._tolerance) for rows in groups
        ]

    def _checked(self, resistance: ArrayLike, conductance: ArrayLike) -> tuple[Array, Array]:
        """The two maps, on the cells that are computed."""
        resistance = self._grid.checked("resistance", resistance)
        conductance = self._grid.checked("conductance", conductance)
        least = -self._earth.host.resistivity * self._earth.thickness
        expected = f"over {least:g} Ω·m², which is that of a perfect conductor"
        require("resistance", resistance, resistance > least, expected)
        self._limits.check("excess conductance", conductance.max(), "S", stacklevel=4)
        return self._grid.spread(resistance), self._grid.spread(conductance)

    def _in_order(self, parts: Sequence[Array]) -> Array:
        """Values for each frequency's rows, in the order of the survey."""
        rows = np.concatenate([band.rows for band in self._bands])
        return np.concatenate(parts)[np.argsort(rows)]
