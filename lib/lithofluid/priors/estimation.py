"""The statistics of each facies, and of their order, from labelled logs."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lithofluid._checks import Array, require
from lithofluid.physics.rock import RockModel, RockPhysics
from lithofluid.priors import calibration
from lithofluid.priors.facies import Facies
from lithofluid.priors.gaussian import Gaussian, hybrid
from lithofluid.priors.logs import UNKNOWN, LogWarning
from lithofluid.priors.upscaling import average_logs, dominant_facies, sample_cells
from lithofluid.priors.well import CURVES, Well

# A usual spread within a facies of ln(Vp, Vs, density, resistivity) and of the three fractions.
_USUAL_SPREAD = np.array([0.04, 0.06, 0.02, 0.3, 0.03, 0.08, 0.08])
_FEW_SAMPLES, _FILLED = 10, 0.9
_GEOPHYSICAL, _PETROPHYSICAL, _BOTH = slice(0, 4), slice(4, 7), slice(0, 7)

LabelledWells = Sequence[tuple[Well, Array]]


@dataclass(frozen=True, eq=False)
class Samples:
    """Rows of log-properties and fractions, their facies, and how many independent ones each is."""

    values: Array
    labels: Array
    weights: Array

    def complete(self, curves: slice) -> tuple[Array, Array]:
        """The values and weights of the rows that have all these curves."""
        rows = ~np.isnan(self.values[:, curves]).any(axis=1)
        return self.values[rows, curves], self.weights[rows]

    def of(self, index: int) -> "Samples":
        rows = self.labels == index
        return Samples(self.values[rows], self.labels[rows], self.weights[rows])


def facies_samples(
    wells: LabelledWells, names: Sequence[str], thickness: float, upscaling: str
) -> list[Samples]:
    """The samples of each facies: a window one layer thick about every log sample, or the logs."""
    logs = _pooled(wells, thickness, "none")
    windows = logs if upscaling == "none" else _pooled(wells, thickness, upscaling)
    # Without these, a thin bed would be known only from windows that hold its neighbours too.
    filled = np.concatenate(
        [
            dominant_facies(well.depth, labels, well.depth, thickness, _FILLED)
            for well, labels in wells
        ]
    )
    chosen = []
    for index, name in enumerate(names):
        count = len(logs.of(index).complete(_GEOPHYSICAL)[0])
        if not count:
            raise ValueError(
                f"facies {name!r} has no sample with all of vp, vs, density and resistivity in "
                f"the wells {[well.name for well, _ in wells]}: "
                f"{_absence(logs.of(index), _GEOPHYSICAL)}"
            )
        samples, doubts = windows.of(index), []
        if count < _FEW_SAMPLES:
            doubts.append(f"has only {count} samples, so its spread is poorly known")
        usable = min(len(samples.complete(_GEOPHYSICAL)[0]), int(np.sum(filled == index)))
        if usable < min(count, _FEW_SAMPLES) and windows is not logs:
            samples = logs.of(index)
            doubts.append(f"hardly fills a layer of {thickness:g} m, so it is not upscaled")
        if doubts:
            warnings.warn(f"facies {name!r} {', and '.join(doubts)}", LogWarning, stacklevel=3)
        chosen.append(samples)
    return chosen


def estimate_facies(
    name: str,
    samples: Samples,
    *,
    pay: bool,
    alpha: float,
    rock: RockPhysics | None,
    calibrate: bool,
) -> Facies:
    """The measured prior, the prior modelled by rock physics (eq. 4.10), and their blend."""
    measured = _gaussian(samples, _GEOPHYSICAL)
    paired, _ = samples.complete(_BOTH)
    if rock is None and calibrate:
        rock = RockModel(frame="soft" if "shale" in name.lower() else "stiff")
    if rock is None or not len(paired):
        if alpha < 1:
            cause = (
                "calibrate=False and none is given" if rock is None else _absence(samples, _BOTH)
            )
            raise ValueError(
                f"alpha={alpha:g} needs a rock model for facies {name!r}, but {cause}; "
                "alpha=1 uses the geophysical logs alone"
            )
        return Facies(name, measured, pay=pay, measured=measured)

    log_properties, fractions = paired[:, _GEOPHYSICAL], paired[:, _PETROPHYSICAL]
    if calibrate and isinstance(rock, RockModel):
        rock, error = calibration.calibrate(rock, fractions, log_properties)
    else:
        error = calibration.rock_error(rock, fractions, log_properties)
    petrophysical = _gaussian(samples, _PETROPHYSICAL)
    centre = calibration.within_bounds(petrophysical.mean, rock)
    jacobian = rock.jacobian(centre)
    covariance = jacobian @ petrophysical.covariance @ jacobian.T + np.diag(error**2)
    modelled = Gaussian(rock.log_properties(centre), covariance)
    return Facies(
        name,
        hybrid(measured, modelled, alpha),
        pay=pay,
        petrophysical=petrophysical,
        rock=rock,
        rock_error=error,
        measured=measured,
        modelled=modelled,
    )


def count_transitions(
    wells: LabelledWells, names: Sequence[str], thickness: float, pseudocount: float
) -> Array:
    """Transition probabilities between windows one layer apart; counts are in layers."""
    require("pseudocount", pseudocount, 0 <= pseudocount < np.inf, "zero or positive")
    counts = np.full((len(names), len(names)), float(pseudocount))
    for well, labels in wells:
        above = dominant_facies(well.depth, labels, well.depth, thickness)
        below = dominant_facies(well.depth, labels, well.depth + thickness, thickness)
        known = (above != UNKNOWN) & (below != UNKNOWN)
        np.add.at(counts, (above[known], below[known]), _layer_shares(well, thickness)[known])
    for name, row in zip(names, counts, strict=True):
        if not row.any():
            raise ValueError(
                f"no layer lies below facies {name!r} in any well: give transitions, "
                "or a pseudocount above 0"
            )
    return counts / counts.sum(axis=1, keepdims=True)


def _pooled(wells: LabelledWells, thickness: float, upscaling: str) -> Samples:
    parts = []
    for well, labels in wells:
        if upscaling == "none":
            parts.append((well.table(), labels, np.ones(len(labels))))
        else:
            table = average_logs(well, well.depth, thickness, upscaling)
            dominant = dominant_facies(well.depth, labels, well.depth, thickness)
            parts.append((table, dominant, _layer_shares(well, thickness)))
    values, labels, weights = map(np.concatenate, zip(*parts, strict=True))
    return Samples(np.hstack([np.log(values[:, :4]), values[:, 4:].clip(0, 1)]), labels, weights)


def _layer_shares(well: Well, thickness: float) -> Array:
    return np.minimum(np.diff(sample_cells(well.depth))[:, 0] / thickness, 1)


def _gaussian(samples: Samples, curves: slice) -> Gaussian:
    """The samples' mean and covariance, with a usual spread counted as one more sample.

    That keeps the covariance positive definite when samples are few or a curve is constant.
    """
    values, weights = samples.complete(curves)
    mean = np.average(values, axis=0, weights=weights)
    scatter = (values - mean).T * weights @ (values - mean)
    return Gaussian(mean, (scatter + np.diag(_USUAL_SPREAD[curves] ** 2)) / (weights.sum() + 1))


def _absence(samples: Samples, curves: slice) -> str:
    """Why no row has all these curves."""
    if not len(samples.values):
        return "no depth is labelled with it"
    empty = [np.isnan(curve).all() for curve in samples.values[:, curves].T]
    lacking = [name for name, absent in zip(CURVES[curves], empty, strict=True) if absent]
    return f"its logs lack {', '.join(lacking)}" if lacking else "its curves never overlap in depth"
