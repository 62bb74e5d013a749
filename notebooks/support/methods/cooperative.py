"""The steps of the cooperative workflow, from a block's data to the probability of oil."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr
from scipy.linalg import cho_factor, cho_solve
from scipy.spatial.distance import cdist

import lithofluid as lf
from lithofluid._checks import Array
from lithofluid.methods import Gravity
from lithofluid.physics import ThinSheet
from support.methods import faulted_block as earth
from support.methods.faulted_block import HOST_DENSITY, HOST_RESISTIVITY, THICKNESS, Structure

LOG_STD, CORRELATION = 1.5, 2000.0  # the map's prior: the spread of ln resistivity, its reach in m
RESISTIVE, LEAST_AREA = 3 * HOST_RESISTIVITY, 2e6  # a resistor: over so many Ω·m, on so many m²
RESISTIVITY_ERROR = 0.3  # of a resistor's ln resistivity, as read from the map
FILLED = 0.7  # the share of the interval's conductance that a strong resistor is taken to remove
WEAK = 0.15  # g/cm³: a carbonate of less contrast counts as weak
CHOICES = "CSEM alone", "CSEM and gravity"


def _facies(name: str, resistivity: float, contrast: float, spread: float) -> lf.Facies:
    """The whole interval as one layer. No data here depend on its velocities."""
    density = HOST_DENSITY + contrast
    covariance = np.diag([0.1, 0.1, spread / density, 0.5]) ** 2
    median = [earth.HOST_VP, earth.HOST_VP / 2, density, resistivity]
    return lf.Facies.from_median(name, median, covariance, pay=name == "oil")


# Gaussians with about the means and spreads of the blocks' bodies, averaged over the interval.
PRIOR = lf.Prior(
    [
        _facies("dry", HOST_RESISTIVITY, 0.0, 0.01),
        _facies("oil", 30, -0.05, 0.02),
        _facies("carbonate", 25, 0.21, 0.11),
    ],
    lf.MarkovChain(np.eye(3), initial=earth.CHANCES),
    layers=1,
    thickness=THICKNESS,
)
OIL = PRIOR.names.index("oil")


def stripped(structure: Structure, anomaly: Array) -> tuple[Array, Array]:
    """The anomaly less that of the velocity model, and the covariance of its errors."""
    pulls = structure.pulls()
    misses = earth.SHARED_MISS**2 + earth.OWN_MISS**2 * np.eye(pulls.shape[1])
    covariance = earth.unknown_covariance() + pulls @ misses @ pulls.T
    covariance += earth.GRAVITY_NOISE**2 * np.eye(len(anomaly))
    return anomaly - earth.FAST_CONTRAST * pulls.sum(axis=1), covariance


def high_pass(anomaly: Array, longest: float = 20_000, shortest: float = 5000) -> Array:
    """Without long waves, and without the short ones that are only noise. Wavelengths are in m."""
    import harmonica

    # A quadratic trend goes first, so that the FFT meets no step at the map's sides.
    x, y = earth.STATIONS[:, :2].T / 10_000
    trends = np.column_stack([x**0, x, y, x * x, x * y, y * y])
    level = anomaly - trends @ np.linalg.lstsq(trends, anomaly)[0]
    margin, step = 12, earth.GRAVITY_X[1] - earth.GRAVITY_X[0]
    padded = np.pad(level.reshape(len(earth.GRAVITY_X), -1), margin, "reflect")
    rows, columns = padded.shape
    grid = xr.DataArray(padded, {"x": step * np.arange(rows), "y": step * np.arange(columns)})
    with warnings.catch_warnings(action="ignore", category=FutureWarning):  # harmonica's own calls
        grid = harmonica.gaussian_lowpass(harmonica.gaussian_highpass(grid, longest), shortest)
    return grid.to_numpy()[margin:-margin, margin:-margin].ravel()


@dataclass(frozen=True)
class ResistivityMap:
    """The interval's mean vertical resistivity in each cell, in Ω·m."""

    values: Array
    misfit: float  # the rms residual, in standard deviations
    converged: bool


def invert_csem(
    structure: Structure, fields: Mapping[str, Array], spacing: float, most_steps: int = 12
) -> ResistivityMap:
    """Gauss–Newton steps (eq. 20) for ln(resistivity / the host's) in every cell.

    Seismic data give the interval's depth and its faults, across which cells are not correlated.
    """
    x, y = earth.cells()
    places, compartment = (
        np.column_stack([x.ravel(), y.ravel()]),
        structure.compartment(x, y).ravel(),
    )
    correlation = np.exp(-cdist(places, places) / CORRELATION) * (
        compartment[:, None] == compartment
    )
    precision = np.linalg.inv(LOG_STD**2 * correlation)
    data = [(earth.sheet(component, spacing), field) for component, field in fields.items()]

    def evaluate(logs: Array) -> tuple[float, Array]:
        maps = _maps(logs.reshape(x.shape))
        residual = _whitened([np.log(field / sheet.response(*maps)) for sheet, field in data])
        return residual @ residual + logs @ precision @ logs, residual

    logs, converged = np.ones(x.size), False
    objective, residual = evaluate(logs)
    for _ in range(most_steps):
        jacobian = _whitened([log_jacobian(sheet, logs.reshape(x.shape)) for sheet, _ in data])
        hessian = cho_factor(jacobian.T @ jacobian + precision)
        step, before = cho_solve(hessian, jacobian.T @ residual - precision @ logs), objective
        for length in 0.5 ** np.arange(6):
            trial = evaluate(logs + length * step)
            if trial[0] < objective:
                logs, (objective, residual) = logs + length * step, trial
                break
        if converged := bool(objective > 0.98 * before):
            break
    values = HOST_RESISTIVITY * np.exp(logs).reshape(x.shape)
    return ResistivityMap(values, float(np.sqrt(np.mean(residual**2))), converged)


def _maps(logs: Array) -> tuple[Array, Array]:
    """The excess resistance, and a conductance that is tied to it and is never positive."""
    resistance, conductance = THICKNESS * HOST_RESISTIVITY, FILLED * THICKNESS / HOST_RESISTIVITY
    return resistance * np.expm1(logs), conductance * (1 / np.cosh(logs) - 1)


def log_jacobian(sheet: ThinSheet, logs: Array) -> Array:
    """The derivative (n, cells) of the complex ln field by the map of ``logs``."""
    field, by_resistance, by_conductance = sheet.linearize(*_maps(logs))
    by_resistance *= THICKNESS * HOST_RESISTIVITY * np.exp(logs)
    by_conductance *= -FILLED * THICKNESS / HOST_RESISTIVITY * np.tanh(logs) / np.cosh(logs)
    return (by_resistance + by_conductance).reshape(len(field), -1) / field[:, None]


def _whitened(parts: Sequence[Array]) -> Array:
    """Amplitudes and then phases, in standard deviations of the noise."""
    joined = np.concatenate(parts) / earth.CSEM_NOISE
    return np.concatenate([joined.real, joined.imag])


@dataclass(frozen=True)
class Resistor:
    """The resistive cells of one compartment. As a data set, it has observed its ln resistivity."""

    compartment: int
    inside: Array
    observed: Array
    noise: float = RESISTIVITY_ERROR
    name: str = "resistivity"

    def response(self, model: Array) -> Array:
        return model[:, 3]

    def jacobian(self, model: Array) -> Array:
        return np.array([[0.0, 0, 0, 1]])


def find_resistors(structure: Structure, resistivity: Array) -> list[Resistor]:
    """At most one in each compartment of a map of resistivity."""
    compartments, resistors = structure.compartment(*earth.cells()), []
    for compartment in np.unique(compartments):
        inside = (compartments == compartment) & (resistivity > RESISTIVE)
        if inside.sum() * earth.CELL**2 >= LEAST_AREA:
            resistors.append(
                Resistor(int(compartment), inside, np.log([resistivity[inside].mean()]))
            )
    return resistors


def gravity_sets(resistors: Sequence[Resistor], anomaly: Array, covariance: Array) -> list[Gravity]:
    """The stripped anomaly as each resistor's data set. The others' pulls count as noise."""
    footprints = [earth.footprint(resistor.inside) for resistor in resistors]
    pulls = np.array([earth.pull(rectangles) for rectangles in footprints])
    contrasts = np.exp(PRIOR.means[1:, 2]) - HOST_DENSITY  # of oil and carbonate, equally likely
    spreads = np.sqrt(PRIOR.covariances[1:, 2, 2]) * (contrasts + HOST_DENSITY)
    mean, variance = contrasts.mean(), contrasts.var() + np.mean(spreads**2)
    sets = []
    for index, rectangles in enumerate(footprints):
        others = np.delete(pulls, index, axis=0)
        data = anomaly - mean * others.sum(axis=0), covariance + variance * others.T @ others
        sets.append(
            Gravity(
                earth.STATIONS,
                *data,
                footprint=rectangles,
                top=earth.TOP,
                thickness=THICKNESS,
                host_density=HOST_DENSITY,
            )
        )
    return sets


def oil_probability(data_sets: Sequence[lf.DataSet]) -> float:
    posterior = lf.invert(PRIOR, data_sets, likelihood="linearized", properties=False, threads=1)
    return float(posterior.facies_probability[0, OIL])


def trial(seed: int, spacing: float) -> pd.DataFrame:
    """The whole workflow on a random block: a row for each compartment, from the west.

    The probability of oil is zero where no resistor is found.
    """
    generator = np.random.default_rng(seed)
    block = earth.draw_block(generator)
    found = invert_csem(block.structure, earth.csem_data(block, spacing, generator), spacing)
    resistors = find_resistors(block.structure, found.values)
    residual = stripped(block.structure, earth.gravity_data(block, generator))

    truth = [("dry", 0.0), *((body.kind, body.contrast) for body in block.bodies)]
    rows = pd.DataFrame(truth, columns=["kind", "contrast"])
    rows["resistor"], rows[list(CHOICES)] = False, 0.0
    with warnings.catch_warnings(record=True, action="always", category=lf.FitWarning) as caught:
        for resistor, gravity in zip(resistors, gravity_sets(resistors, *residual), strict=True):
            chances = oil_probability([resistor]), oil_probability([resistor, gravity])
            rows.loc[resistor.compartment, ["resistor", *CHOICES]] = [True, *chances]
    warned = any(own.category is lf.FitWarning for own in caught)
    return rows.assign(seed=seed, misfit=found.misfit, converged=found.converged, warned=warned)


def summary(trials: pd.DataFrame) -> pd.DataFrame:
    """How often each mistake is made, if a probability over one half is called oil."""
    calls = {"every resistor is oil": trials.resistor} | {own: trials[own] > 0.5 for own in CHOICES}
    carbonate, weak = trials.kind == "carbonate", trials.contrast < WEAK
    groups = {
        "Carbonate taken for oil": (carbonate, True),
        f"… of a contrast under {WEAK} g/cm³": (carbonate & weak, True),
        "… of more contrast": (carbonate & ~weak, True),
        "Oil lost": (trials.kind == "oil", False),
        "Dry compartment taken for oil": (trials.kind == "dry", True),
    }
    rows = {
        label: {"cases": chosen.sum()}
        | {name: (called[chosen] == wrong).sum() for name, called in calls.items()}
        for label, (chosen, wrong) in groups.items()
    }
    return pd.DataFrame(rows).T.rename_axis("mistake")


def reliability(trials: pd.DataFrame) -> pd.DataFrame:
    """For resistors of like probability with gravity, how many should be oil, and how many are."""
    resistors = trials[trials.resistor]
    chance, labels = resistors[CHOICES[1]], ["0 to 0.1", "0.1 to 0.5", "0.5 to 0.9", "0.9 to 1"]
    counts = {"resistors": 1, "oil expected": chance, "oil found": resistors.kind == "oil"}
    bands = pd.cut(chance, [-1, 0.1, 0.5, 0.9, 1], labels=labels).rename("probability of oil")
    return pd.DataFrame(counts).groupby(bands, observed=False).sum()
