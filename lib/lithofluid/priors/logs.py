"""Logs made ready for a prior: labelled, despiked, and with vertical resistivity (section 5.1)."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import median_filter

from lithofluid._checks import Array, require_between, require_positive
from lithofluid.priors.markov import facies_indices
from lithofluid.priors.well import PETROPHYSICAL, Well, how_to_derive

NAMES = ("shale", "brine", "oil")
UNKNOWN = -1

# The words by which a name is matched with the three classes that cut-offs make.
WORDS = ("shale", "clay", "mud"), ("brine", "water", "wet"), ("oil", "gas", "hydrocarbon", "pay")
_SPIKE_WINDOW = 5.0  # metres
_SPIKE_FACTORS = {"vp": 2.0, "vs": 2.0, "density": 2.0, "resistivity": 10.0}


class LogWarning(UserWarning):
    """Logs were changed, or are too few to say much."""


@dataclass(frozen=True, kw_only=True)
class Cutoffs:
    """The rule that labels log samples as shale, brine sand or oil sand.

    Parameters
    ----------
    shale_volume : float
        A sample with a larger fraction of shale is shale. Any other is sand.
    water_saturation : float
        A sand with a lower saturation is oil sand. Any other is brine sand.

    Examples
    --------
    >>> well = Well("A", [1, 2, 3], shale_volume=[0.6, 0.1, 0.1], water_saturation=[1, 0.2, 0.9])
    >>> Cutoffs().label(well)
    array([0, 2, 1])
    """

    shale_volume: float = 0.4
    water_saturation: float = 0.5

    def __post_init__(self) -> None:
        require_between("the shale_volume cut-off", self.shale_volume, 0, 1)
        require_between("the water_saturation cut-off", self.water_saturation, 0, 1)

    def label(self, well: Well) -> Array:
        """For each sample of ``well``: 0 (shale), 1 (brine), 2 (oil), or -1 if logs are missing."""
        shale, water = well.shale_volume, well.water_saturation
        if shale is None or water is None:
            lacking = [c for c in ("shale_volume", "water_saturation") if c not in well.curves]
            raise ValueError(
                f"facies cut-offs need shale_volume and water_saturation, and well {well.name!r} "
                f"has {list(well.curves)}: add them, or give labels of your own"
                + how_to_derive(lacking)
            )
        sand = shale <= self.shale_volume
        wet, oily = water >= self.water_saturation, water < self.water_saturation
        return np.select([shale > self.shale_volume, sand & wet, sand & oily], [0, 1, 2], UNKNOWN)


def prepare(
    well: Well,
    labels: Cutoffs | ArrayLike | None,
    names: Sequence[str],
    anisotropy: Mapping[str, float] | None,
    despike: bool,
) -> tuple[Well, Array]:
    """The well as priors use it, and the facies index of each sample."""
    indices = _indices(well, Cutoffs() if labels is None else labels, names)
    if despike:
        well = _despiked(well, indices)
    curves = {name: getattr(well, name).clip(0, 1) for name in PETROPHYSICAL if name in well.curves}
    if anisotropy:
        require_names("anisotropy", anisotropy, names)
        for name, factor in anisotropy.items():
            require_positive(f"anisotropy of facies {name!r}", factor)
        if well.resistivity is not None:
            # The last factor is the one that UNKNOWN picks.
            factors = np.array([*(anisotropy.get(name, 1.0) for name in names), 1.0])
            curves["resistivity"] = well.resistivity * factors[indices]
    return replace(well, **curves), indices


def require_names(what: str, given: Sequence[str] | Mapping, names: Sequence[str]) -> None:
    if not isinstance(given, Iterable):
        raise ValueError(f"{what} must be given by facies, among {list(names)}, got {given!r}")
    for name in given:
        if name not in names:
            raise ValueError(f"{what} names the facies {name!r}, which is not among {list(names)}")


def _indices(well: Well, labels: Cutoffs | ArrayLike, names: Sequence[str]) -> Array:
    if isinstance(labels, Cutoffs):
        hints = [[i for i in range(3) if any(w in n.lower() for w in WORDS[i])] for n in names]
        if len(names) != 3 or any(own and i not in own for i, own in enumerate(hints)):
            raise ValueError(
                "cut-offs give three facies, in the order shale, brine, oil; "
                f"got the names {list(names)}"
            )
        return labels.label(well)
    values = np.asarray(labels)
    if values.shape != well.depth.shape:
        raise ValueError(
            f"labels of well {well.name!r} must have one value for each of {well.depth.size} "
            f"depths, got the shape {values.shape}"
        )
    indices = np.full(values.size, UNKNOWN)
    if values.dtype.kind in "UO":
        known = np.array([label not in (None, "") and label == label for label in values])
        require_names(f"a label of well {well.name!r}", values[known].tolist(), names)
        indices[known] = [list(names).index(label) for label in values[known]]
    else:
        known = ~np.isnan(values) & (values != UNKNOWN)
        indices[known] = facies_indices(values[known], len(names))
    return indices


def _despiked(well: Well, indices: Array) -> Well:
    """Replace samples far from the running median of their own facies, so thin beds survive."""
    if well.depth.size < 3:
        return well
    half = max(2, round(_SPIKE_WINDOW / np.median(np.diff(well.depth)) / 2))
    curves = {}
    for name, factor in _SPIKE_FACTORS.items():
        values = getattr(well, name)
        if values is None:
            continue
        median = values.copy()
        for index in np.unique(indices):
            rows = np.flatnonzero((indices == index) & ~np.isnan(values))
            if rows.size >= 3:
                size = 2 * min(half, rows.size - 1) + 1
                median[rows] = median_filter(values[rows], size, mode="reflect")
        distance = np.abs(np.log(values / median))
        spikes = distance > np.log(factor)
        if spikes.any():
            worst = np.nanargmax(distance)
            warnings.warn(
                f"well {well.name!r}: despiking replaced {spikes.sum()} of {values.size} {name} "
                f"samples by the running median, the worst {values[worst]:g} by "
                f"{median[worst]:.4g} at {well.depth[worst]:g} m (turn despike off to keep them)",
                LogWarning,
                stacklevel=4,
            )
            curves[name] = np.where(spikes, median, values)
    return replace(well, **curves)
