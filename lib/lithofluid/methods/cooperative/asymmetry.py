"""The CSEM asymmetry attribute, which is zero over a layered earth."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from lithofluid._checks import Array, require, require_between, require_positive
from lithofluid.physics import FieldSurvey

_INLINE = np.cos(np.radians(15))  # what points this close to the tow's direction is inline
_WIDEST_GAP = 0.5  # over the offset: a straight line across a wider one makes a false asymmetry


def asymmetry_attribute(
    survey: FieldSurvey, amplitudes: ArrayLike, *, frequency: float, offset: float, azimuth: float
) -> tuple[Array, Array]:
    """At each receiver, the normalized difference of out-towing and in-towing amplitudes.

    It is 2 (out − in) / (out + in), and needs no model of the background. It is positive where
    more resistive rock lies ahead of the receiver than behind it. So it peaks near the edge at
    which the tow meets a resistor, and dips near the other.

    Parameters
    ----------
    survey : FieldSurvey
        Only inline measurements count: the source, the receiver and the line between them all
        point within 15° of ``azimuth``, or of its opposite.
    amplitudes : array_like, (n,)
        Of each measurement, in any one unit, or the complex field. NaN marks a missing value.
    frequency : float
        One of the survey's, in Hz.
    offset : float
        In metres. The logarithms of the amplitudes on each side are interpolated to it.
    azimuth : float
        The direction of the tow, in degrees from x towards y.

    Returns
    -------
    receivers : ndarray, (receivers, 2)
        x and y of each receiver that has inline measurements, sorted by x and then y.
    asymmetry : ndarray, (receivers,)
        From −2 to 2. It is NaN where the sources on either side do not span the offset, or
        leave a gap around it of over half its length.

    Examples
    --------
    >>> survey = FieldSurvey(0.5, [[-4000, 0], [4000, 0]], 0, [0, 0], source_height=50)
    >>> asymmetry_attribute(survey, [2e-14, 3e-14], frequency=0.5, offset=4000, azimuth=0)
    (array([[0., 0.]]), array([0.4]))
    """
    if not isinstance(survey, FieldSurvey):
        raise ValueError(f"survey must be a FieldSurvey, got a {type(survey).__name__}")
    for name, value in ("frequency", frequency), ("offset", offset), ("azimuth", azimuth):
        if np.ndim(value):
            raise ValueError(f"{name} must be one value, got {value!r}")
    given: Array = np.ma.asarray(amplitudes)
    values = np.ma.filled(abs(given) if np.iscomplexobj(given) else given.astype(float), np.nan)
    if values.shape != (len(survey),):
        raise ValueError(f"amplitudes must have the shape ({len(survey)},), got {values.shape}")
    present = ~np.isnan(values)
    valid = ~present | ((values > 0) & np.isfinite(values))
    require("amplitudes", values, valid, "positive (not logarithms), or NaN where missing")
    require_positive("offset", offset)
    require_between("azimuth", azimuth, -360, 360)

    bearings = np.angle((survey.sources - survey.receivers) @ [1, 1j], deg=True)
    directions = np.array([bearings, survey.source_azimuths, survey.receiver_azimuths])
    cosines = np.cos(np.radians(directions - azimuth))
    inline = (abs(cosines) >= _INLINE).all(axis=0)
    rows = np.flatnonzero(inline & np.isclose(survey.frequencies, frequency))
    if not rows.size:
        raise ValueError(
            f"no measurement at {frequency:g} Hz is inline with the azimuth {azimuth:g}° "
            f"(from x towards y) in {survey!r}"
        )

    offsets, ahead = survey.offsets.round(3), cosines[0] > 0

    def at_offset(own: Array) -> float:
        distinct, of_row = np.unique(offsets[own], return_inverse=True)
        nearer, farther = distinct[distinct <= offset], distinct[distinct >= offset]
        if not nearer.size or not farther.size or farther[0] - nearer[-1] > _WIDEST_GAP * offset:
            return np.nan
        logs = np.bincount(of_row, np.log(values[own])) / np.bincount(of_row)
        return np.exp(np.interp(offset, distinct, logs))

    receivers, receiver_of_row = np.unique(survey.receivers[rows], axis=0, return_inverse=True)
    asymmetry = np.empty(len(receivers))
    for index in range(len(receivers)):
        own = rows[(receiver_of_row.ravel() == index) & present[rows]]
        out_towing, in_towing = at_offset(own[ahead[own]]), at_offset(own[~ahead[own]])
        asymmetry[index] = 2 * (out_towing - in_towing) / (out_towing + in_towing)
    if np.isnan(asymmetry).all():
        raise ValueError(
            f"no receiver has data that span the offset {offset:g} m on both sides: the inline "
            f"offsets are {offsets[rows].min():.0f} to {offsets[rows].max():.0f} m, "
            f"and a gap may be {_WIDEST_GAP * offset:g} m wide"
        )
    return receivers, asymmetry
