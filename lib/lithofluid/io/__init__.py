"""Files in and out. Units are converted here and nowhere else."""

from lithofluid.io.checkshots import Checkshot, read_checkshot
from lithofluid.io.deviation import Survey, read_survey
from lithofluid.io.horizons import read_horizon, window
from lithofluid.io.logs import read_well
from lithofluid.io.mare2dem import read_mare2dem
from lithofluid.io.segy import read_segy
from lithofluid.io.segy_write import write_segy
from lithofluid.io.text import InputWarning
from lithofluid.io.wavelets import read_wavelet

__all__ = [
    "Checkshot",
    "InputWarning",
    "Survey",
    "read_checkshot",
    "read_horizon",
    "read_mare2dem",
    "read_segy",
    "read_survey",
    "read_wavelet",
    "read_well",
    "window",
    "write_segy",
]
