"""The field of a level dipole in the layered earth, at the seabed and in the middle of the sheet.

As in ``physics/csem.py``, each wavenumber has a TM and a TE mode, and each mode is a transmission
line. Here the wavenumbers lie on one logarithmic grid, which serves every distance.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import libdlf
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.interpolate import CubicSpline

from lithofluid._checks import Array
from lithofluid.physics.csem import MU, line_constants
from lithofluid.physics.marine_survey import Layer

_NEAREST = 0.1  # metres: the first distance in the tables
_FINER = 4  # distances in the tables for each step of the Hankel filter


class Background:
    """The layered earth at one frequency, for distances up to ``reach``.

    Fields are known at the ``depths`` that are named here, in metres under the sea surface.
    """

    def __init__(
        self, layers: Sequence[Layer], frequency: float, depths: Sequence[float], reach: float
    ) -> None:
        base, self._j0, self._j1 = libdlf.hankel.key_401_2009()
        step = np.log(base[1] / base[0]) / _FINER
        count = int(np.log(reach / _NEAREST) / step) + 2 * _FINER
        self._distances = _NEAREST * np.exp(step * np.arange(count))
        steps = np.arange(count + _FINER * (len(base) - 1))
        self._wavenumbers = k = base[0] / self._distances[-1] * np.exp(step * steps)
        self._induction = 2j * np.pi * frequency * MU

        # The named depths cut the layers into slices.
        tops = np.cumsum([0.0, *(layer.thickness or 0.0 for layer in layers[:-1])])
        self._depths = np.union1d(tops, depths)
        lines = [line_constants(layer, frequency, k) for layer in layers]
        owners = np.searchsorted(tops, self._depths[:-1], side="right") - 1
        slices = [
            (1 / lines[owner][1], np.exp(-lines[owner][0] * thickness))
            for owner, thickness in zip(owners, np.diff(self._depths), strict=True)
        ]
        # The admittances seen from each depth. Air carries no current, so it has none for TM.
        self._upward = [np.array([0 * k, k]) / self._induction]
        self._downward = [1 / lines[-1][1]]
        self._passed: list[Array] = []
        for own, decay in slices:
            self._upward.append(_across(own, decay, self._upward[-1])[0])
        for own, decay in reversed(slices):
            admittance, passed = _across(own, decay, self._downward[0])
            self._downward.insert(0, admittance)
            self._passed.insert(0, passed)

    def fields(
        self, start: float, end: float, magnetometer: float | None = None
    ) -> Callable[[Array, Array], tuple[Array, ...]]:
        """The fields at the depth ``end`` of unit dipoles at the lesser depth ``start``.

        The function returned takes the dipoles' azimuths, and how far away along x and y (2, ...)
        the fields are wanted. It gives Ex, Ey and the vertical current density.

        A ``magnetometer`` at one of the two depths takes the line's current for its voltage. At
        ``end`` it records Hy for Ex and −Hx for Ey. At ``start`` it transmits, by reciprocity.
        """
        first, last = self._level(start), self._level(end)
        at_dipole = 1 / (self._upward[first] + self._downward[first])
        waves = at_dipole * np.prod(self._passed[first:last], axis=0)
        if magnetometer is not None:
            # The waves that it records travel down from a source, or up from the sheet.
            waves *= self._downward[last] if magnetometer == end else -self._upward[first]
        tm, te = waves
        k = self._wavenumbers
        shared = self._hankel(tm - te, self._j1) / self._distances
        inline = shared - self._hankel(k * tm, self._j0)
        broadside = -shared - self._hankel(k * te, self._j0)
        crossing = self._hankel(k**2 * tm * self._downward[last][0], self._j1)
        table = CubicSpline(np.log(self._distances), [inline, broadside, crossing], axis=1)

        def at(azimuths: Array, apart: Array) -> tuple[Array, ...]:
            distance = np.maximum(np.sqrt(apart[0] ** 2 + apart[1] ** 2), _NEAREST)
            inline, broadside, crossing = table(np.log(distance))
            dipole_x, dipole_y = np.cos(np.radians(azimuths)), np.sin(np.radians(azimuths))
            out_x, out_y = apart / distance
            cosine = dipole_x * out_x + dipole_y * out_y
            outward = (inline - broadside) * cosine
            ex, ey = broadside * dipole_x + outward * out_x, broadside * dipole_y + outward * out_y
            return ex, ey, crossing * cosine

        return at

    def kernel(self, top: float, host: Layer, wavenumbers: Array) -> Array:
        """K: the current that a volt across the sheet drives round it, at each wavenumber.

        That current passes the earth above, the earth below and the ``host``, in series.
        """
        k, thickness = self._wavenumbers, host.thickness or 0.0
        above = 1 / self._upward[self._level(top)][0]
        below = 1 / self._downward[self._level(top + thickness)][0]
        within = thickness * (self._induction + k**2 * host.resistivity)
        admittance = CubicSpline(np.log(k), 1 / (above + below + within))
        return wavenumbers**2 * admittance(np.log(np.maximum(wavenumbers, k[0])))

    def _level(self, depth: float) -> int:
        return int(abs(self._depths - depth).argmin())

    def _hankel(self, spectrum: Array, weights: Array) -> Array:
        """The integral of the spectrum times a Bessel function, over 2π, at each distance."""
        windows = sliding_window_view(spectrum, _FINER * (len(weights) - 1) + 1)[::-1, ::_FINER]
        return np.einsum("dk,k->d", windows, weights) / (2 * np.pi * self._distances)


def _across(own: Array, decay: Array, beyond: Array) -> tuple[Array, Array]:
    """The admittance in front of a slice, and the share of the electric field that passes it."""
    reflection = (own - beyond) / (own + beyond)
    echo = reflection * decay**2
    return own * (1 - echo) / (1 + echo), decay * (1 + reflection) / (1 + echo)
