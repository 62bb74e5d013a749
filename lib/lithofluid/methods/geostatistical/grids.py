"""Between lists of traces, as SEG-Y holds them, and sections or cubes."""

from __future__ import annotations

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from lithofluid._checks import floats_with_gaps

_LINES = ("inline", "crossline")


def as_grid(traces: xr.DataArray) -> xr.DataArray:
    """Arrange the traces of a SEG-Y file as a cube or a section.

    Parameters
    ----------
    traces : xarray.DataArray
        A full stack from ``io.read_segy``.

    Returns
    -------
    xarray.DataArray
        A cube (inline, crossline, time_ms), if the traces fill more than half of a box of inlines
        and crosslines; the rest of the box is NaN. Otherwise a section (station, time_ms).
    """
    if traces.sizes.get("angle_deg", 1) > 1:
        raise ValueError(
            f"the inversion needs a full stack, got {traces.sizes['angle_deg']} angles; "
            "stack them with .mean('angle_deg')"
        )
    if "angle_deg" in traces.dims:
        traces = traces.squeeze("angle_deg")
    if set(traces.dims) != {"station", "time_ms"}:
        raise ValueError(f"traces must have the axes station and time_ms, got {traces.dims}")
    traces = traces.drop_vars(["present", "angle_deg"], errors="ignore").transpose("station", ...)
    if not all(name in traces.coords for name in _LINES):
        return traces
    box = {}
    for name in _LINES:
        numbers = np.unique(traces[name]).astype(int)
        box[name] = range(numbers[0], numbers[-1] + 1, np.gcd.reduce(np.diff(numbers)) or 1)
    rows, columns = map(len, box.values())
    if min(rows, columns) == 1 or 2 * len(traces) <= rows * columns:
        return traces

    cube = traces.drop_vars([name for name in traces.coords if name not in (*_LINES, "time_ms")])
    cube = cube.set_index(station=_LINES).unstack("station").reindex(box).transpose(*_LINES, ...)
    # A survey's map position is linear in its line numbers, which also places the absent traces.
    lines = np.column_stack([np.ones(len(traces)), *(traces[name] for name in _LINES)])
    for name in ("x", "y"):
        if name in traces.coords:
            origin, along, across = np.linalg.lstsq(lines, traces[name].to_numpy())[0]
            cube.coords[name] = origin + along * cube["inline"] + across * cube["crossline"]
    return cube


def as_traces(volume: xr.DataArray) -> xr.DataArray:
    """A ``volume`` of a result, section or cube, as (station, time_ms) for ``io.write_segy``."""
    *lateral, time = volume.dims
    if time != "time_ms" or not (len(lateral) == 1 or set(lateral) == set(_LINES)):
        raise ValueError(
            f"volume must be a section, or a cube by inline and crossline, with time_ms last, "
            f"got {volume.dims}"
        )
    if len(lateral) == 1:
        return volume if lateral == ["station"] else volume.swap_dims({lateral[0]: "station"})
    unnumbered = {n: np.arange(1, volume.sizes[n] + 1) for n in _LINES if n not in volume.coords}
    stacked = volume.assign_coords(unnumbered).stack(station=_LINES)
    return stacked.reset_index("station").transpose("station", "time_ms")


def with_time_axis(seismic: ArrayLike, interval_ms: float | None) -> tuple[xr.DataArray, float]:
    """The seismic with named axes, and its sampling interval."""
    if not isinstance(seismic, xr.DataArray):
        values = floats_with_gaps(seismic)
        names = {2: ("trace", "time_ms"), 3: ("inline", "crossline", "time_ms")}
        seismic = xr.DataArray(values, dims=names.get(values.ndim))
    if "angle_deg" in seismic.dims:
        raise ValueError(f"seismic must have no angle axis, got {seismic.dims}; call as_grid first")
    if "time_ms" in seismic.dims and seismic.dims[-1] != "time_ms":
        raise ValueError(f"time_ms must be the last axis of seismic, got {seismic.dims}")
    if "time_ms" in seismic.indexes and seismic.sizes["time_ms"] > 1:
        steps = np.diff(seismic["time_ms"].to_numpy())
        interval_ms = steps[0] if interval_ms is None else interval_ms
        if not np.allclose(steps, interval_ms, rtol=1e-4):
            raise ValueError(
                f"time_ms must rise in steps of {interval_ms:g} ms, "
                f"got steps from {steps.min():g} to {steps.max():g}"
            )
    elif interval_ms is None:
        raise ValueError("interval_ms is needed, as seismic has no time_ms coordinate")
    elif "time_ms" in seismic.dims:
        seismic = seismic.assign_coords(time_ms=np.arange(seismic.shape[-1]) * float(interval_ms))
    return seismic, float(interval_ms)
