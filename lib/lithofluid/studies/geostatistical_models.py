"""Generated impedance models for the geostatistical inversion, with their seismic.

The true models come from spectral simulation and drawn shapes, so that the inversion's own
simulator has no part in them. Impedance is in m/s × g/cm³.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import fft

from lithofluid._checks import Array, Seed
from lithofluid.methods.geostatistical import GridWell, Variogram, synthetic_seismic
from lithofluid.physics.wavelets import Ricker

FACIES = ("sand", "mud")
THRESHOLD = 8500.0  # sand at or below it
INTERVAL_MS = 2.0
UNITS = ("overburden", "reservoir", "underburden")


@dataclass(frozen=True, eq=False)
class ChannelSection:
    """A true section, (traces, samples), and what a survey and two wells know of it.

    Attributes
    ----------
    impedance, dip, seismic : arrays
        In m/s × g/cm³; of the channel or the background, in degrees; and free of noise.
    wavelet : Ricker
    wells : tuple of GridWell
    interval_ms : float
    """

    impedance: Array
    dip: Array
    seismic: Array
    wavelet: Ricker
    wells: tuple[GridWell, ...]
    interval_ms: float = INTERVAL_MS


@dataclass(frozen=True, eq=False)
class FrontierCube:
    impedance: Array
    region_map: Array  # indices into UNITS
    seismic: Array
    wavelet: Ricker


def gaussian_field(shape: tuple[int, ...], variogram: Variogram, seed: Seed) -> Array:
    """A standard Gaussian field, by circulant embedding on a grid twice the size."""
    size = [2 * n for n in shape]
    lags = np.stack(np.meshgrid(*(fft.fftfreq(n, 1 / n) for n in size), indexing="ij"), axis=-1)
    spectrum = fft.rfftn(1 - variogram(lags)).real.clip(0)
    noise = np.random.default_rng(seed).standard_normal(size)
    return fft.irfftn(np.sqrt(spectrum) * fft.rfftn(noise), size)[tuple(map(slice, shape))]


def channel_section(
    size: int = 200, *, frequency: float = 30.0, interval_ms: float = INTERVAL_MS, seed: Seed = 0
) -> ChannelSection:
    """Sinuous sand channels in mud that dips at 27°, after Pereira's section 5.4.1.

    The variograms, the wells, the threshold and the share of sand, about a fifth, are those of the
    thesis. It gives no wavelet, channel shapes or histograms: those are ours.

    Parameters
    ----------
    size : int
        The number of traces, and of samples in each.
    frequency : float
        The peak frequency of the Ricker wavelet, in Hz.
    interval_ms : float
        The time between samples. The thesis implies 1 ms. It changes the seismic alone.
    seed : int or numpy.random.Generator
        Another seed gives other channels.
    """
    generator = np.random.default_rng(seed)
    x, z = np.indices((size, size))
    mud = 9700 + 500 * gaussian_field(x.shape, Variogram((20, 5), dip=27), generator)
    sand = 7500 + 400 * gaussian_field(x.shape, Variogram((200, 2)), generator)
    impedance, dip = mud, np.full(x.shape, 27.0)
    count = max(size // 40, 1)
    for level in (np.arange(count) + 0.5) * size / count:
        centre = level + generator.uniform(-8, 8)
        for height, length in ((16, 110), (4, 47)):
            height, length = np.array([height, length]) * generator.uniform(0.7, 1.3, 2)
            centre = centre + height * np.sin(2 * np.pi * (x / length + generator.random()))
        slope = np.gradient(centre, axis=0)
        inside = np.abs(z - centre) <= 3.5 * np.hypot(1, slope)
        impedance[inside], dip[inside] = sand[inside], np.degrees(np.arctan(slope))[inside]

    wells = []
    for name, *extent in (("W1", 25, 50, 180), ("W2", 185, 60, 170)):
        trace, top, base = np.array(extent) * size // 200
        logged = (z[0] >= top) & (z[0] <= base)
        wells.append(GridWell(name, trace, np.where(logged, impedance[trace], np.nan)))
    wavelet = Ricker(frequency)
    seismic = synthetic_seismic(impedance, wavelet, interval_ms)
    return ChannelSection(impedance, dip, seismic, wavelet, tuple(wells), interval_ms)


def frontier_cube(
    shape: tuple[int, int, int] = (40, 40, 90), *, noise: float = 0.1, seed: Seed = 0
) -> FrontierCube:
    """Three tilted units, with sand channels that meander through the middle one.

    ``noise`` is white, as a share of the RMS amplitude. Another seed gives another part of the
    same basin, where analogue wells can be drilled.
    """
    generator = np.random.default_rng(seed)
    x, y, z = np.indices(shape)
    level = (z - 0.1 * (x - shape[0] / 2) - 2 * np.sin(y / 9 + generator.uniform(0, 6))) / shape[2]
    region_map = np.digitize(level, [0.3, 0.7])
    units = [(8200, 350, (30, 4)), (9200, 400, (20, 4)), (10400, 500, (25, 6))]
    fields = [m + s * gaussian_field(shape, Variogram(r), generator) for m, s, r in units]
    impedance = np.choose(region_map, fields)
    sand = 7400 + 300 * gaussian_field(shape, Variogram((20, 4)), generator)
    for depth in (0.38, 0.5, 0.62):
        axis = shape[1] * generator.uniform(0.25, 0.75)
        axis = axis + 7 * np.sin(2 * np.pi * (x / 35 + generator.random()))
        inside = np.hypot((y - axis) / 9, (level - depth) / 0.055) <= 1
        impedance[inside] = sand[inside]
    wavelet = Ricker(30.0)
    seismic = synthetic_seismic(impedance, wavelet, INTERVAL_MS)
    seismic += noise * seismic.std() * generator.standard_normal(shape)
    return FrontierCube(impedance, region_map, seismic, wavelet)
