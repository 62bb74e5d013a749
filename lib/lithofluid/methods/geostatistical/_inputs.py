"""What both inversions ask of their seismic and their wavelet."""

import warnings
from collections.abc import Iterable

import numpy as np
import xarray as xr

from lithofluid._checks import Array, require_positive
from lithofluid.methods.geostatistical.prior import SpatialPrior
from lithofluid.methods.geostatistical.seismic import convolve

_AMPLITUDE_MISMATCH = 5  # beyond this ratio of RMS amplitudes, S cannot exceed 0.38


def require_impedance_on_grid(prior: SpatialPrior, seismic: xr.DataArray) -> None:
    if seismic.shape != prior.shape:
        raise ValueError(f"seismic must have the prior's shape {prior.shape}, got {seismic.shape}")
    for sample in (prior.hard_data()[1], *prior.samples()):
        require_positive("impedance in the wells and regions", sample)


def wavelet_scale(
    amplitudes: Array, live: Array, wavelet: Array, models: Iterable[Array], *, wanted: bool
) -> float:
    """RMS amplitude of the data over that of the synthetics of ``models``, if that is ``wanted``.

    Otherwise it is 1, with a warning if the two amplitudes are far apart.
    """
    energy = np.mean([np.sum((convolve(model, wavelet) * live) ** 2) for model in models])
    scale = float(np.sqrt(np.sum(amplitudes**2) / energy))
    if wanted:
        return scale
    if not 1 / _AMPLITUDE_MISMATCH < scale < _AMPLITUDE_MISMATCH:
        warnings.warn(
            f"the seismic is {scale:.3g} times as strong as the prior's synthetics, which "
            "spoils the result; pass scale_wavelet=True",
            stacklevel=3,
        )
    return 1.0
