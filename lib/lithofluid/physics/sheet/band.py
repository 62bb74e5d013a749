"""The measurements of one frequency.

By reciprocity a receiver r may be taken to transmit. With the background's fields E₀ (horizontal)
and J₀ (vertical), and the current J that really crosses the sheet, a source s gives

    E = E₀ + cell area · Σ over cells (S E₀ʳ·E₀ˢ − R Jʳ J₀ˢ).

So a response takes one solution for J for each receiver, however many sources there are.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from lithofluid._checks import Array
from lithofluid.physics.sheet.background import Background
from lithofluid.physics.sheet.current import Solver
from lithofluid.physics.sheet.geometry import Earth, FieldSurvey, Grid


class Dipoles(NamedTuple):
    """Distinct sources or receivers, and the background's fields of each at the cells."""

    of_row: Array  # which of them a measurement uses
    level: Array  # E₀, (dipoles, 2, x, y)
    crossing: Array  # J₀, (dipoles, x, y)


class Band:
    """The response and its derivatives for the ``rows`` of a survey that share a frequency."""

    def __init__(
        self, survey: FieldSurvey, rows: Array, earth: Earth, grid: Grid, tolerance: float
    ) -> None:
        self.rows, self._area = rows, grid.cell.prod()
        sources = np.column_stack([survey.sources, survey.source_azimuths])[rows]
        receivers = np.column_stack([survey.receivers, np.asarray(survey.receiver_azimuths)])[rows]
        places = np.vstack([sources[:, :2], receivers[:, :2], grid.centres.reshape(2, -1).T])
        background = Background(
            earth.layers,
            survey.frequencies[rows[0]],
            depths=[earth.source, earth.middle],
            reach=np.hypot(*np.ptp(places, axis=0)) + 1,
        )
        apart, angle = (receivers - sources)[:, :2].T, np.radians(receivers[:, 2])
        magnetometer = earth.seabed if survey.component == "hy" else None
        at_seabed = background.fields(earth.source, earth.seabed, magnetometer)
        ex, ey, _ = at_seabed(sources[:, 2], apart)
        self.direct = ex * np.cos(angle) + ey * np.sin(angle)
        self._sources = _dipoles(background.fields(earth.source, earth.middle), sources, grid)
        at_sheet = background.fields(earth.seabed, earth.middle, magnetometer)
        self._receivers = _dipoles(at_sheet, receivers, grid)
        self._solver = Solver(partial(background.kernel, earth.top, earth.host), grid, tolerance)

    def response(self, resistance: Array, conductance: Array) -> Array:
        heard = self._solver.solve(resistance, self._receivers.crossing)
        return self._field(resistance, conductance, heard)

    def linearize(self, resistance: Array, conductance: Array) -> tuple[Array, Array, Array]:
        """A cell's ∂E/∂R is −area · Jʳ Jˢ, and its ∂E/∂S is area · E₀ʳ·E₀ˢ."""
        receivers, sources = self._receivers, self._sources
        heard = self._solver.solve(resistance, receivers.crossing)
        sent = self._solver.solve(resistance, sources.crossing)
        by_resistance = (-self._area * heard)[receivers.of_row] * sent[sources.of_row]
        levels = (self._area * receivers.level)[receivers.of_row], sources.level[sources.of_row]
        by_conductance = np.einsum("ncxy,ncxy->nxy", *levels)
        return self._field(resistance, conductance, heard), by_resistance, by_conductance

    def adjoint(self, resistance: Array, weights: Array) -> tuple[Array, Array]:
        """All the sources of a receiver transmit at once, each as strongly as its weight."""
        receivers, sources = self._receivers, self._sources
        strengths = np.zeros((len(receivers.level), len(sources.level)), complex)
        np.add.at(strengths, (receivers.of_row, sources.of_row), self._area * weights)
        heard = self._solver.solve(resistance, receivers.crossing)
        sent = self._solver.solve(resistance, np.tensordot(strengths, sources.crossing, 1))
        level = np.tensordot(strengths, sources.level, 1)
        return -(heard * sent).sum(axis=0), (receivers.level * level).sum(axis=(0, 1))

    def _field(self, resistance: Array, conductance: Array, heard: Array) -> Array:
        receivers, sources = self._receivers, self._sources
        conducted = _pairs(conductance * receivers.level, sources.level)
        resisted = _pairs(resistance * heard, sources.crossing)
        return self.direct + self._area * (conducted - resisted)[receivers.of_row, sources.of_row]


def _dipoles(fields: Callable[..., tuple[Array, ...]], rows: Array, grid: Grid) -> Dipoles:
    """From ``Background.fields``, and a row of x, y and azimuth for each measurement."""
    distinct, of_row = np.unique(rows, axis=0, return_inverse=True)
    level = np.empty((len(distinct), 2, *grid.centres.shape[1:]), complex)
    crossing = np.empty_like(level[:, 0])
    for index, (x, y, azimuth) in enumerate(distinct):
        apart = grid.centres - np.reshape([x, y], (2, 1, 1))
        level[index, 0], level[index, 1], crossing[index] = fields(azimuth, apart)
    return Dipoles(of_row.ravel(), level, crossing)


def _pairs(first: Array, second: Array) -> Array:
    """The sum over all cells of the product of each of the first with each of the second."""
    return first.reshape(len(first), -1) @ second.reshape(len(second), -1).T
