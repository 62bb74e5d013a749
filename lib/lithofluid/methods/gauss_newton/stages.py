"""The workflow of section 5b: fine seismic, coarse joint, and fine seismic again."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lithofluid._checks import Array, require_count
from lithofluid.inference import Csem
from lithofluid.methods.gauss_newton.layers import Estimate, checked_mean, invert_layers
from lithofluid.methods.gauss_newton.waveform import FullWaveform
from lithofluid.physics import RockPhysics


def three_stages(
    rock: RockPhysics,
    seismic: FullWaveform,
    csems: Sequence[Csem],
    mean: ArrayLike,
    covariance: ArrayLike,
    *,
    coarse_layers: int = 4,
    equalize: bool = False,
    **options: Any,
) -> tuple[Estimate, Estimate, Estimate]:
    """The estimate after each stage, whose means and variances are the next stage's prior.

    The fine layers are those of ``seismic`` and ``mean``; ``options`` go to ``invert_layers``.
    Every stage uses the same seismic data, so the last covariance is not a posterior's.
    ``equalize`` weighs the joint stage by eq. 41 in place of the seismic noise: that noise becomes
    the same share of its data's range as the CSEM noise is of its own.
    """
    require_count("coarse_layers", coarse_layers)
    if not isinstance(seismic, FullWaveform):
        raise ValueError(f"seismic must be a FullWaveform, got a {type(seismic).__name__}")
    if not isinstance(csems, Sequence) or not csems or any(c.observed is None for c in csems):
        raise ValueError("csems must be a list of one or more data sets with observed values")
    first = invert_layers(rock, [seismic], checked_mean(mean), covariance, **options)

    fine = np.broadcast_to(seismic.thickness, len(first.mean))
    coarse = np.full(coarse_layers, fine.sum() / coarse_layers)
    joint: list[Any] = [seismic, *csems]
    joint = [replace(data_set, thickness=coarse[0]) for data_set in joint]
    if equalize:
        fields = np.concatenate([csem.observed for csem in csems])
        weight = _range(fields) / _range(seismic.observed)
        stds = [np.diag(c.noise) ** 0.5 if c.noise.ndim == 2 else c.noise for c in csems]
        joint[0] = replace(joint[0], noise=np.concatenate(stds).mean() / weight)
    average = averaging(fine, coarse)
    second = invert_layers(rock, joint, average @ first.mean, average @ first.std**2, **options)

    centres = [np.cumsum(grid) - grid / 2 for grid in (fine, coarse)]
    linear = np.column_stack([np.interp(centres[0], centres[1], i) for i in np.eye(coarse_layers)])
    prior = (linear @ second.mean).clip(0, 1), linear @ second.std**2
    return first, second, invert_layers(rock, [seismic], *prior, **options)


def averaging(old: ArrayLike, new: ArrayLike) -> Array:
    """The matrix that averages values on layers of ``old`` thicknesses over the ``new`` ones."""
    bases, new_bases = np.cumsum(old), np.cumsum(new)[:, None]
    tops = np.maximum(bases - old, new_bases - np.reshape(new, (-1, 1)))
    overlap = (np.minimum(bases, new_bases) - tops).clip(0)
    return overlap / overlap.sum(axis=1, keepdims=True) * (1 - 1e-15)  # rounds to at most 1


def _range(values: Array) -> float:
    return float(np.nanmax(values) - np.nanmin(values))
