"""Direct sequential simulation and co-simulation (Pereira, section 2.1)."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import KW_ONLY, dataclass

import numpy as np

from lithofluid._checks import (
    Array,
    Seed,
    as_floats,
    floats_with_gaps,
    require,
    require_count,
    store,
)
from lithofluid.methods.geostatistical._fast.distribution import tabulate
from lithofluid.methods.geostatistical._fast.kernel import MODELS, simulate_path
from lithofluid.methods.geostatistical._fast.parallel import draw_seeds, in_order
from lithofluid.methods.geostatistical._fast.search import as_cube, plan_search
from lithofluid.methods.geostatistical.anisotropy import LocalAnisotropy
from lithofluid.methods.geostatistical.prior import SpatialPrior, require_prior


@dataclass(frozen=True, eq=False)
class Secondary:
    """A variable known on the whole grid, which guides a collocated co-simulation.

    Parameters
    ----------
    values : array of the grid's shape
        In any unit. NaN is missing.
    correlation : float or array of the grid's shape
        With the simulated property, from -1 to 1.
    """

    values: Array
    correlation: float | Array

    def __post_init__(self) -> None:
        values = floats_with_gaps(self.values)
        require("secondary values", values, ~np.isinf(values), "finite or NaN")
        correlation = as_floats("correlation", self.correlation)
        require("correlation", correlation, np.abs(correlation) <= 1, "between -1 and 1")
        if correlation.shape not in ((), values.shape):
            raise ValueError(
                f"correlation must be one number or have shape {values.shape}, "
                f"got {correlation.shape}"
            )
        store(self, values=values, correlation=correlation)


@dataclass(frozen=True, eq=False)
class JointDistribution:
    """A variable known on the whole grid, and its cross-plot with the simulated property.

    The cross-plot is cut into classes along the known variable, and each cell draws from the
    histogram of its class. So the relation need not be linear or monotonic. These histograms
    replace those of the regions, and the variogram describes what the class leaves unexplained.

    Parameters
    ----------
    values : array of the grid's shape
        The known variable. Where it is NaN, a cell draws from all the pairs.
    pairs : array of shape (count, 2)
        The known variable, and then the property.
    classes : int
        How many classes to make, each with as many pairs.
    """

    values: Array
    pairs: Array
    _: KW_ONLY
    classes: int = 10

    def __post_init__(self) -> None:
        require_count("classes", self.classes)
        values, pairs = floats_with_gaps(self.values), floats_with_gaps(self.pairs)
        if pairs.ndim != 2 or pairs.shape[1] != 2:
            raise ValueError(f"pairs must have shape (count, 2), got {pairs.shape}")
        pairs = as_floats("pairs", pairs[~np.isnan(pairs).any(axis=1)])
        if len(pairs) < 2 * self.classes:
            raise ValueError(
                f"{self.classes} classes need at least {2 * self.classes} whole pairs, "
                f"got {len(pairs)}"
            )
        store(self, values=values, pairs=pairs)

    def _split(self) -> tuple[list[Array], Array]:
        """The sample of each class and then of all of them, and the index of each cell's."""
        known, sought = self.pairs.T
        edges = np.quantile(known, np.arange(1, self.classes) / self.classes, method="lower")
        edges = np.unique(edges[edges < known.max()])  # ties merge classes; none is left empty
        of_pair = np.searchsorted(edges, known)
        samples = [sought[of_pair == index] for index in range(len(edges) + 1)]
        of_cell = np.where(np.isnan(self.values), len(samples), np.searchsorted(edges, self.values))
        return [*samples, sought], of_cell.ravel()


def simulate(
    prior: SpatialPrior,
    *,
    realizations: int = 1,
    secondary: Secondary | JointDistribution | None = None,
    seed: Seed = None,
    executor: Executor | None = None,
    at_once: int | None = None,
) -> Iterator[Array]:
    """Draw realizations of a property, by direct sequential simulation (Pereira, section 2.1).

    Cells are visited in random order. Each is drawn from its region's histogram, with the mean
    and variance that kriging finds from the wells and from the cells drawn before it.

    Parameters
    ----------
    prior : SpatialPrior
    realizations : int
        How many to draw.
    secondary : Secondary or JointDistribution, optional
        A known variable to co-simulate with.
    seed : int or numpy.random.Generator, optional
        The realizations depend on it alone, wherever they run.
    executor : concurrent.futures.Executor, optional
        Where they run. The default is a thread for each core.
    at_once : int, optional
        The most that are under way at a time. The default is one more than there are cores.

    Returns
    -------
    iterator of arrays of the grid's shape
        One at a time, to save memory. ``np.stack(list(...))`` keeps them all.

    Examples
    --------
    Every realization passes through the well:

    >>> from lithofluid.methods.geostatistical import GridWell, Region, Variogram
    >>> well = GridWell("A", 3, np.linspace(7000, 9000, 5))
    >>> prior = SpatialPrior((10, 5), [Region("all", Variogram((6, 2)))], wells=[well])
    >>> next(simulate(prior, seed=1))[3]
    array([7000., 7500., 8000., 8500., 9000.])
    """
    require_prior(prior)
    require_count("realizations", realizations)
    if secondary is not None and secondary.values.shape != prior.shape:
        raise ValueError(
            f"secondary must have the grid's shape {prior.shape}, got {secondary.values.shape}"
        )
    simulator = Simulator(prior, secondary if isinstance(secondary, JointDistribution) else None)
    if isinstance(secondary, Secondary):
        simulator.set_secondary(*_standardise_by_region(secondary, prior))
    return in_order(simulator, draw_seeds(seed, realizations), executor, at_once)


class Simulator:
    """All that the realizations of a prior share. Call it with a seed to get one."""

    def __init__(self, prior: SpatialPrior, joint: JointDistribution | None = None) -> None:
        self.shape, self.neighbours = prior.shape, prior.neighbours
        variograms = [region.variogram for region in prior.regions]
        self.set_anisotropy(
            prior.anisotropy
            or LocalAnisotropy(variograms, prior._region_of_cell.reshape(prior.shape))
        )
        if joint is None:
            # A region with no cells may have no sample either; its table is never read.
            tables = [tabulate(s if s.size else np.zeros(1)) for s in prior.samples()]
            self.histogram_of = prior._region_of_cell
        else:
            samples, class_of_cell = joint._split()
            tables = [tabulate(sample) for sample in samples] * len(variograms)
            variograms = [variogram for variogram in variograms for _ in samples]
            self.histogram_of = (prior._region_of_cell * len(samples) + class_of_cell).astype("i4")
        self.means, self.stds, *arrays = map(np.array, zip(*tables, strict=True))
        self.tables = (
            np.array([MODELS.index(variogram.model) for variogram in variograms]),
            np.array([variogram.nugget for variogram in variograms], dtype=float),
            *arrays,
        )
        self.well_cells, self.well_values = prior.hard_data()
        self.secondary = self.correlation = np.empty(0)

    def set_anisotropy(self, anisotropy: LocalAnisotropy) -> None:
        """Search and krige along these variograms from now on."""
        self.search = plan_search(anisotropy.variograms, self.shape)
        self.ellipsoid_of = anisotropy.choice.ravel()

    def set_secondary(self, standardised: Array, correlation: Array) -> None:
        """Co-simulate from now on. A correlation of 1 would leave nothing to draw."""
        self.secondary = standardised.ravel()
        self.correlation = correlation.ravel().clip(-1 + 1e-9, 1 - 1e-9)

    def standardise(self, values: Array, cells: Array | slice = slice(None)) -> Array:
        own = self.histogram_of[cells]
        return (values - self.means[own]) / np.where(self.stds > 0, self.stds, np.inf)[own]

    def __call__(self, seed: int) -> Array:
        generator, cube, search = np.random.default_rng(seed), as_cube(self.shape), self.search
        values, known = np.zeros(self.histogram_of.size), np.zeros(cube, np.uint8)
        values[self.well_cells] = self.standardise(self.well_values, self.well_cells)
        known.flat[self.well_cells] = 1
        informed = np.pad(known, [(width, width) for width in search.padding])
        path = np.flatnonzero(known == 0)
        generator.shuffle(path)
        simulate_path(
            values,
            informed.ravel(),
            np.array([cube, informed.shape, search.padding]),
            path,
            generator.standard_normal(path.size),
            self.neighbours,
            *map(_read_only, (self.ellipsoid_of, *search[1:], self.histogram_of, *self.tables)),
            *map(_read_only, (self.secondary, self.correlation)),
        )
        values *= self.stds[self.histogram_of]
        values += self.means[self.histogram_of]
        values[self.well_cells] = self.well_values  # to the last bit
        return values.reshape(self.shape)


def _read_only(array: Array) -> Array:
    """Arrays may reach a worker writable or not, and each mixture would be compiled anew."""
    view = array.view()
    view.flags.writeable = False
    return view


def _standardise_by_region(secondary: Secondary, prior: SpatialPrior) -> tuple[Array, Array]:
    """Standardised values and their correlation, which is zero where they say nothing."""
    values, region_of_cell = secondary.values.ravel(), prior._region_of_cell
    standardised, usable = np.zeros(values.size), np.zeros(values.size, bool)
    for index in range(len(prior.regions)):
        inside = (region_of_cell == index) & ~np.isnan(values)
        if inside.any() and np.ptp(values[inside]) > 0:
            standardised[inside] = (values[inside] - values[inside].mean()) / values[inside].std()
            usable |= inside
    return standardised, usable * np.ravel(secondary.correlation)
