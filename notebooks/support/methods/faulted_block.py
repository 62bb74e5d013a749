"""Random exploration blocks like that of Dell'Aversana and others (2016), and their data.

Four faults cross a block. East of each lies one body of oil sand, carbonate or plain host rock, in
one thin interval. Deeper down, the faults offset a fast rock, which seismic data image.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist

from lithofluid._checks import Array
from lithofluid.methods import Gravity
from lithofluid.physics import FieldSurvey, Layer, ThinSheet

KINDS = "dry", "oil", "carbonate"
CHANCES = 0.2, 0.4, 0.4
SEA, TOP, THICKNESS = 1000.0, 2000.0, 120.0  # m: the seabed, and the interval
HOST_RESISTIVITY, HOST_VP, FAST_VP = 2.5, 3000.0, 4200.0
FAST_BASE = 4000.0  # m
CELL, TRUE_CELL = 500.0, 250.0  # m: the inversion's cells, and those that make the data
FREQUENCIES = 0.125, 0.5
CSEM_NOISE = 0.03  # relative in amplitude, radians in phase

GRAVITY_X, GRAVITY_Y = np.arange(-13_000.0, 13_001, 1000), np.arange(-8000.0, 8001, 1000)
STATIONS = np.array([[x, y, 0] for x in GRAVITY_X for y in GRAVITY_Y])
GRAVITY_NOISE = 0.1  # mGal
# The size (mGal) and the width (m) of the regional field, and of that of the uneven cover.
UNKNOWN_FIELDS = (2.0, 15_000.0), (0.05, 2000.0)
# By how much Gardner's relation misses the fast rock, in g/cm³: everywhere, and in one compartment.
SHARED_MISS, OWN_MISS = 0.03, 0.01


def density_from_velocity(vp: float) -> float:
    """Gardner's relation: g/cm³ from m/s."""
    return 0.31 * vp**0.25


HOST_DENSITY = density_from_velocity(HOST_VP)
FAST_CONTRAST = density_from_velocity(FAST_VP) - HOST_DENSITY


@dataclass(frozen=True)
class Structure:
    """What seismic data show: the faults, and the top of the fast rock between them."""

    crossings: Array  # the x at which each fault crosses y = 0
    slopes: Array  # dx/dy of each fault
    fast_tops: Array  # the depth in each compartment

    def faults(self, y: ArrayLike) -> Array:
        """The x of each fault, (..., faults)."""
        return self.crossings + np.multiply.outer(y, self.slopes)

    def compartment(self, x: Array, y: Array) -> Array:
        """The number of faults that lie west of each place."""
        return (x[..., None] > self.faults(y)).sum(axis=-1)

    def pulls(self) -> Array:
        """The gravity (stations, compartments) of 1 g/cm³ in the fast rock, in mGal."""
        far = 50_000.0
        edges = np.array([-far, *GRAVITY_Y, far])
        middles = ((edges[:-1] + edges[1:]) / 2).clip(GRAVITY_Y[0], GRAVITY_Y[-1])
        sides = np.pad(self.faults(middles).T, ((1, 1), (0, 0)), constant_values=(-far, far))
        strips = np.stack(np.broadcast_arrays(sides[:-1], sides[1:], edges[:-1], edges[1:]), -1)
        pairs = zip(strips, self.fast_tops, strict=True)
        return np.column_stack([pull(own, top, FAST_BASE - top) for own, top in pairs])


@dataclass(frozen=True)
class Body:
    """Rock that leans on the east side of a fault. All kinds have the same range of shapes."""

    kind: str
    fault: int
    width: float
    middle: float  # its y
    half_length: float
    thickness: float
    resistivity: float
    contrast: float  # in density, g/cm³


@dataclass(frozen=True)
class Block:
    """The truth."""

    structure: Structure
    bodies: Sequence[Body]

    def inside(self, body: Body, x: Array, y: Array) -> Array:
        across = (x - self.structure.faults(y)[..., body.fault]) / body.width
        along = (y - body.middle) / body.half_length
        return (across > 0) & (across**3 + abs(along) ** 3 < 1)

    def outline(self, body: Body) -> Array:
        """x and y, (2, points), of a closed curve."""
        along = np.append(np.sin(np.linspace(-np.pi / 2, np.pi / 2, 201)), -1)
        y = body.middle + body.half_length * along
        across = body.width * np.cbrt(1 - abs(along) ** 3)
        return np.array([self.structure.faults(y)[:, body.fault] + across, y])

    def maps(self, x: Array, y: Array) -> tuple[Array, Array]:
        """The interval's excess resistance and conductance."""
        resistance, conductance = np.zeros((2, *x.shape))
        for body in self.bodies:
            height = body.thickness * self.inside(body, x, y)
            resistance += height * (body.resistivity - HOST_RESISTIVITY)
            conductance += height * (1 / body.resistivity - 1 / HOST_RESISTIVITY)
        return resistance, conductance


def true_resistivity(block: Block, x: Array, y: Array) -> Array:
    """The mean vertical resistivity of the whole interval."""
    return HOST_RESISTIVITY + block.maps(x, y)[0] / THICKNESS


def draw_block(generator: np.random.Generator, kinds: Sequence[str] | None = None) -> Block:
    """Random faults and bodies. The bodies' ``kinds`` are random too, unless they are given."""
    uniform = generator.uniform
    structure = Structure(
        crossings=np.array([-7800, -3600, 600, 4800]) + uniform(-300, 300, 4),
        slopes=uniform(-0.2, 0.2) + uniform(-0.04, 0.04, 4),
        fast_tops=uniform(3000, 3700, 5),
    )
    bodies = []
    for fault, kind in enumerate(kinds or generator.choice(KINDS, 4, p=CHANCES)):
        shape = uniform(2400, 3200), uniform(-700, 700), uniform(2200, 3200)
        rock = {
            "dry": (0.0, HOST_RESISTIVITY, 0.0),
            "oil": (uniform(30, 60), np.exp(uniform(*np.log([40, 150]))), uniform(-0.2, -0.05)),
            "carbonate": (THICKNESS, np.exp(uniform(*np.log([10, 60]))), uniform(0.03, 0.4)),
        }
        bodies.append(Body(str(kind), fault, *shape, *rock[kind]))
    return Block(structure, bodies)


def cells(size: float = CELL) -> tuple[Array, Array]:
    """The x and the y of each cell's centre, as two maps."""
    x, y = np.arange(-9000 + size / 2, 9000, size), np.arange(-4000 + size / 2, 4000, size)
    east, north = np.meshgrid(x, y, indexing="ij")
    return east, north


def csem_survey(component: str, spacing: float) -> FieldSurvey:
    """Lines towed along x. The lines, and the receivers on each, are ``spacing`` metres apart."""
    offsets = np.outer([-1, 1], np.arange(2500, 6501, 1000)).ravel()
    places = np.arange(-8000, 8001, spacing), np.arange(-3000, 3001, spacing)
    grids = np.meshgrid(FREQUENCIES, *places, offsets)
    frequency, x, y, offset = (own.ravel() for own in grids)
    sources, receivers = np.column_stack([x + offset, y]), np.column_stack([x, y])
    return FieldSurvey(frequency, sources, 0 * x, receivers, source_height=50, component=component)


@cache
def sheet(component: str, spacing: float, size: float = CELL) -> ThinSheet:
    x, y = cells(size)
    return ThinSheet(
        csem_survey(component, spacing),
        x[:, 0],
        y[0],
        above=[Layer(SEA, 0.3), Layer(TOP - SEA, HOST_RESISTIVITY)],
        below=[Layer(None, HOST_RESISTIVITY)],
        thickness=THICKNESS,
        host_resistivity=HOST_RESISTIVITY,
        tolerance=1e-3,
    )


def csem_data(block: Block, spacing: float, generator: np.random.Generator) -> dict[str, Array]:
    """The complex fields "ex" and "hy", with noise."""
    maps, fields = block.maps(*cells(TRUE_CELL)), {}
    for component in "ex", "hy":
        clean = sheet(component, spacing, TRUE_CELL).response(*maps)
        noise = generator.normal(0, CSEM_NOISE, (len(clean), 2)) @ [1, 1j]
        fields[component] = clean * np.exp(noise)
    return fields


def footprint(inside: Array, size: float = CELL) -> Array:
    """The chosen cells of a map, as one rectangle for each unbroken run along y."""
    x, y = cells(size)
    steps = np.diff(inside.astype(int), axis=1, prepend=0, append=0)
    (rows, first), (_, after) = np.nonzero(steps == 1), np.nonzero(steps == -1)
    centres = np.column_stack([x[rows, 0], x[rows, 0], y[0, first], y[0, after - 1]])
    return centres + size / 2 * np.array([-1, 1, -1, 1])


def pull(rectangles: Array, top: float = TOP, thickness: float = THICKNESS) -> Array:
    """The gravity of 1 g/cm³ in one layer, in mGal at each station."""
    layer = Gravity(STATIONS, footprint=rectangles, top=top, thickness=thickness, host_density=0)
    return layer.response(np.zeros((1, 4)))  # ln 1 is 0


@cache
def unknown_covariance() -> Array:
    """Of the regional field and that of the cover, in mGal²."""
    distances = cdist(STATIONS, STATIONS)
    parts = [size**2 * np.exp(-((distances / width) ** 2) / 2) for size, width in UNKNOWN_FIELDS]
    return np.sum(parts, axis=0)


@cache
def _unknown_factor() -> Array:
    return np.linalg.cholesky(unknown_covariance() + 1e-6 * np.eye(len(STATIONS)))


def gravity_data(block: Block, generator: np.random.Generator) -> Array:
    """The Bouguer anomaly at each station, in mGal.

    The unknown fields have from half to twice the size that the workflow assumes.
    """
    unknown = _unknown_factor() @ generator.standard_normal(len(STATIONS))
    anomaly = 2 ** generator.uniform(-1, 1) * unknown
    anomaly += generator.normal(0, GRAVITY_NOISE, len(STATIONS))
    miss = generator.normal(0, SHARED_MISS) + generator.normal(0, OWN_MISS, 5)
    anomaly += block.structure.pulls() @ (FAST_CONTRAST + miss)
    for body in block.bodies:
        if body.thickness:
            rectangles = footprint(block.inside(body, *cells(TRUE_CELL)), TRUE_CELL)
            top = TOP + (THICKNESS - body.thickness) / 2
            anomaly += body.contrast * pull(rectangles, top, body.thickness)
    return anomaly
