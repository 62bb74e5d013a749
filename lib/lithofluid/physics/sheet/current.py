"""The current density J that crosses the sheet: the solution of J + K ∗ (R J) = J₀.

R J is the voltage across the sheet. It drives a current back round the sheet, K ∗ (R J), which
opposes the background's current J₀.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import fft

from lithofluid._checks import Array
from lithofluid.physics.sheet.geometry import Grid

_BATCH = 2**15  # values in one FFT: more fall out of the processor's cache
_MOST_STEPS = 2000


class Solver:
    """Solves for J on a grid, given the ``spectrum`` of K as a function of wavenumber."""

    def __init__(self, spectrum: Callable[[Array], Array], grid: Grid, tolerance: float) -> None:
        self._tolerance = tolerance
        shape, cell = grid.centres.shape[1:], grid.cell
        # An FFT repeats the sheet for ever. So K is found on a grid four times as wide, ...
        counts = np.maximum(2 * max(shape * cell) / cell, 32).astype(int)
        along_x, along_y = map(_grid_wavenumbers, counts, cell)
        by_lag = fft.idctn(spectrum(np.hypot(along_x[:, None], along_y)), type=1)
        # ... and then kept for the lags between cells, which need only twice the width.
        self._padded = [fft.next_fast_len(2 * count - 1) for count in shape]
        lags = [np.minimum(np.arange(size), size - np.arange(size)) for size in self._padded]
        self._spectrum = fft.fft2(by_lag[np.ix_(*lags)])
        self._own = by_lag[0, 0]

    def convolve(self, maps: Array) -> Array:
        """K ∗ each of the maps, (count, x, y). One axis at a time skips the rows of padding."""
        _, rows, columns = maps.shape
        waves = fft.fft(fft.fft(maps, self._padded[0], axis=1), self._padded[1], axis=2)
        waves *= self._spectrum
        waves = fft.ifft(waves, axis=2, overwrite_x=True)[:, :, :columns]
        return fft.ifft(waves, axis=1)[:, :rows]

    def solve(self, resistance: Array, incident: Array) -> Array:
        """J for each J₀ in ``incident``, (count, x, y)."""
        count = max(1, _BATCH // self._spectrum.size)
        batches = [slice(start, start + count) for start in range(0, len(incident), count)]
        return np.vstack([self._iterate(resistance, incident[own]) for own in batches])

    def _iterate(self, resistance: Array, incident: Array) -> Array:
        """Conjugate gradients without the conjugate, as (1 + √R K √R) √R J = √R J₀ is symmetric.

        SciPy's solvers take one right-hand side at a time, and these share their FFTs.
        """
        root = np.sqrt(resistance + 0j)
        preconditioner = 1 / (1 + self._own * resistance)
        enough = self._tolerance**2 * _power(root * incident)
        unknown, residual = np.zeros_like(incident), root * incident
        direction, previous = np.zeros_like(unknown), np.ones_like(enough)
        for _ in range(_MOST_STEPS):
            unsolved = _power(residual) > enough
            if not unsolved.any():
                return incident - self.convolve(root * unknown)
            scaled = preconditioner * residual
            product = np.where(unsolved, _dot(residual, scaled), 1)
            direction = scaled + unsolved * product / previous * direction
            image = direction + root * self.convolve(root * direction)
            length = unsolved * product / np.where(unsolved, _dot(direction, image), 1)
            unknown += length * direction
            residual -= length * image
            previous = product
        raise ValueError(
            f"the current through the sheet did not reach the tolerance of {self._tolerance:g} in "
            f"{_MOST_STEPS} steps, with a resistance of up to {resistance.max():g} Ω·m²"
        )


def _grid_wavenumbers(count: int, cell: float) -> Array:
    """The wavenumbers from 0 to the grid's highest, as the cells feel them.

    The first four terms are the series of (arcsin(s)/s)², which gives the true wavenumber. With
    them alone, a resistor would seem a fifth of a cell wider on each side. The last term puts a
    perfect resistor's straight edge on the side of its cell. By the Wiener–Hopf solution for that
    edge, it does so if ln(series)/s² has the mean 2.
    """
    sine = np.sin(np.linspace(0, np.pi / 2, count + 1))
    series = np.polynomial.polynomial.polyval(sine**2, [1, 1 / 3, 8 / 45, 4 / 35, 30.82])
    return 2 / cell * sine * np.sqrt(series)


def _dot(first: Array, second: Array) -> Array:
    return np.einsum("nxy,nxy->n", first, second)[:, None, None]


def _power(maps: Array) -> Array:
    parts = np.ascontiguousarray(maps).view(float)
    return _dot(parts, parts)
