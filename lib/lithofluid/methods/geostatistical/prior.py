"""What is known of a property before the seismic: wells, histograms and variograms."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from lithofluid._checks import Array, as_floats, floats_with_gaps, require, require_count, store
from lithofluid.methods._inputs import as_indices, as_tuple
from lithofluid.methods.geostatistical.anisotropy import LocalAnisotropy
from lithofluid.methods.geostatistical.variogram import Variogram


@dataclass(frozen=True, eq=False)
class GridWell:
    """A log with one value for each time sample of the grid.

    Parameters
    ----------
    name : str
    position : int or array
        The index of its trace: ``i`` on a section, ``(i, j)`` in a cube. A deviated well gives a
        row of indices for each sample.
    values : array of shape (samples,)
        The property, with NaN where it is missing.
    """

    name: str
    position: ArrayLike
    values: Array

    def __post_init__(self) -> None:
        values = floats_with_gaps(self.values)
        if values.ndim != 1 or np.isnan(values).all():
            raise ValueError(
                f"well {self.name!r} must hold one row of values, not all missing, "
                f"got shape {values.shape} with {np.isnan(values).sum()} missing"
            )
        require(f"values of well {self.name!r}", values, ~np.isinf(values), "finite or NaN")
        values.flags.writeable = False
        position = as_floats(f"position of well {self.name!r}", self.position)
        require(f"position of well {self.name!r}", position, position % 1 == 0, "a trace index")
        store(self, values=values, position=np.atleast_2d(position).astype(int))

    def cells(self, shape: tuple[int, ...]) -> tuple[Array, Array]:
        """The logged cells, as indices into a flat grid of that ``shape``, and their values."""
        *lateral, samples = shape
        position = np.asarray(self.position)
        if len(self.values) != samples:
            raise ValueError(
                f"well {self.name!r} must have the grid's {samples} samples, "
                f"got {len(self.values)}; pad it with NaN"
            )
        if position.shape not in ((1, len(lateral)), (samples, len(lateral))):
            raise ValueError(
                f"position of well {self.name!r} must have shape ({len(lateral)},) or "
                f"({samples}, {len(lateral)}) on a grid of shape {shape}, got {position.shape}"
            )
        present = np.flatnonzero(~np.isnan(self.values))
        traces = np.broadcast_to(position, (samples, len(lateral)))[present]
        outside = ((traces < 0) | (traces >= lateral)).any(axis=1)
        if outside.any():
            raise ValueError(
                f"well {self.name!r} at trace {traces[outside][0].tolist()} lies outside the grid "
                f"of {lateral} traces; to use it as an analogue, give its values to a Region"
            )
        return np.ravel_multi_index((*traces.T, present), shape), self.values[present]


@dataclass(frozen=True, eq=False)
class Region:
    """A part of the grid with its own variogram and histogram.

    Parameters
    ----------
    name : str
    variogram : Variogram
    values : array, optional
        A sample of the histogram, for instance from analogue wells; NaN is dropped. By default the
        sample is that of the wells inside the region.
    """

    name: str
    variogram: Variogram
    values: Array | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.variogram, Variogram):
            raise ValueError(f"region {self.name!r} needs a Variogram, got {self.variogram!r}")
        if self.values is not None:
            values = floats_with_gaps(self.values).ravel()
            values = as_floats(f"values of region {self.name!r}", values[~np.isnan(values)])
            if values.size == 0 or values.min() == values.max():
                raise ValueError(
                    f"region {self.name!r} needs at least two different values, "
                    f"got {np.unique(values).tolist()}"
                )
            store(self, values=values)


@dataclass(frozen=True, eq=False)
class SpatialPrior:
    """What is known of a property on a section or in a cube, before the seismic data.

    Parameters
    ----------
    shape : tuple of int
        (traces, samples) or (inlines, crosslines, samples).
    regions : sequence of Region
    region_map : array of that shape, optional
        An index into ``regions`` for each cell. It is needed for more than one region.
    wells : sequence of GridWell
        Every realization takes their values.
    anisotropy : LocalAnisotropy, optional
        Replaces the ranges and angles of the regions' variograms, cell by cell. Their models and
        nuggets stay.
    neighbours : int
        Each cell is kriged from this many of the nearest known cells.
    """

    shape: tuple[int, ...]
    regions: Sequence[Region]
    _: KW_ONLY
    region_map: Array | None = None
    wells: Sequence[GridWell] = ()
    anisotropy: LocalAnisotropy | None = None
    neighbours: int = 16

    def __post_init__(self) -> None:
        if np.shape(self.shape) not in ((2,), (3,)):
            raise ValueError(f"shape must be that of a section or a cube, got {self.shape!r}")
        for size in self.shape:
            require_count("each size in shape", size)
        require_count("neighbours", self.neighbours)
        shape = tuple(map(int, self.shape))
        store(self, shape=shape, regions=as_tuple("regions", self.regions, Region))
        store(self, wells=as_tuple("wells", self.wells, GridWell))
        if not self.regions:
            raise ValueError("regions must hold at least one Region, got none")
        if self.region_map is not None:
            store(self, region_map=as_indices("region_map", self.region_map, len(self.regions)))
        elif len(self.regions) > 1:
            raise ValueError(f"{len(self.regions)} regions need a region_map, got none")
        choice = None if self.anisotropy is None else self.anisotropy.choice
        for name, volume in (("region_map", self.region_map), ("anisotropy", choice)):
            if volume is not None and volume.shape != shape:
                raise ValueError(f"{name} must have the grid's shape {shape}, got {volume.shape}")
        sizes = np.bincount(self._region_of_cell, minlength=len(self.regions))
        for region, size, sample in zip(self.regions, sizes, self.samples(), strict=True):
            if size == 0:
                warnings.warn(f"region {region.name!r} has no cell in the grid", stacklevel=3)
            elif np.unique(sample).size < 2:
                raise ValueError(
                    f"region {region.name!r} has no histogram: the wells inside it hold "
                    f"{np.unique(sample).size} different values; give it values from analogues"
                )

    @property
    def _region_of_cell(self) -> Array:
        """The region of each cell of the flattened grid."""
        if self.region_map is None:
            return np.zeros(np.prod(self.shape), np.int32)
        return self.region_map.ravel()

    def hard_data(self) -> tuple[Array, Array]:
        """The cells of the flattened grid that the wells fix, and their values."""
        known: dict[int, tuple[float, str]] = {}
        for well in self.wells:
            for cell, value in zip(*well.cells(self.shape), strict=True):
                earlier, name = known.setdefault(cell, (value, well.name))
                if earlier != value:
                    raise ValueError(
                        f"wells {name!r} and {well.name!r} disagree in cell "
                        f"{tuple(map(int, np.unravel_index(cell, self.shape)))}: "
                        f"{earlier:g} and {value:g}; keep one, or merge them"
                    )
        return np.array(list(known), dtype=int), np.array([value for value, _ in known.values()])

    def samples(self) -> list[Array]:
        """The sample that gives each region its histogram."""
        cells, values = self.hard_data()
        region_of_value = self._region_of_cell[cells]
        return [
            values[region_of_value == index] if region.values is None else region.values
            for index, region in enumerate(self.regions)
        ]

    def with_anisotropy(self, anisotropy: LocalAnisotropy | None) -> SpatialPrior:
        """The same prior with another ``anisotropy``, or with none."""
        return replace(self, anisotropy=anisotropy)


def require_prior(prior: object) -> None:
    if not isinstance(prior, SpatialPrior):
        raise ValueError(f"prior must be a SpatialPrior, got a {type(prior).__name__}")
