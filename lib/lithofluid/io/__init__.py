"""Files in and out. Units are converted here and nowhere else."""

from lithofluid.io.checkshots import Checkshot, read_checkshot
from lithofluid.io.deviation import Survey, read_survey
from lithofluid.io.logs import read_well
from lithofluid.io.text import InputWarning

__all__ = [
    "Checkshot",
    "InputWarning",
    "Survey",
    "read_checkshot",
    "read_survey",
    "read_well",
]
