"""Files in and out. Units are converted here and nowhere else."""

from lithofluid.io.amplitudes import estimate_amplitudes
from lithofluid.io.case import Case, read_case
from lithofluid.io.checkshots import Checkshot, read_checkshot
from lithofluid.io.deviation import Deviation, read_deviation
from lithofluid.io.export import export_las, export_segy
from lithofluid.io.horizons import read_horizon, window_on_horizon
from lithofluid.io.log_times import sonic_checkshot
from lithofluid.io.logs import read_well
from lithofluid.io.mare2dem import read_mare2dem
from lithofluid.io.padding import padding_from_prior, padding_from_well
from lithofluid.io.result import load_posterior, read_result, write_result
from lithofluid.io.segy import read_segy
from lithofluid.io.segy_write import write_segy
from lithofluid.io.survey import invert_case
from lithofluid.io.text import InputWarning
from lithofluid.io.tie import tie_well
from lithofluid.io.wavelets import read_wavelet

__all__ = [
    "Case",
    "Checkshot",
    "Deviation",
    "InputWarning",
    "estimate_amplitudes",
    "export_las",
    "export_segy",
    "invert_case",
    "load_posterior",
    "padding_from_prior",
    "padding_from_well",
    "read_case",
    "read_checkshot",
    "read_deviation",
    "read_horizon",
    "read_mare2dem",
    "read_result",
    "read_segy",
    "read_wavelet",
    "read_well",
    "sonic_checkshot",
    "tie_well",
    "window_on_horizon",
    "write_result",
    "write_segy",
]
