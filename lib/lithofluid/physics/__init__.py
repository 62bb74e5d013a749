"""Forward models and their derivatives. Arrays in, arrays out."""

from lithofluid.physics.granular import (
    gassmann,
    hertz_mindlin,
    soft_sand,
    stiff_sand,
    voigt_reuss_hill,
)
from lithofluid.physics.rock import RockModel, RockPhysics
from lithofluid.physics.simandoux import simandoux

__all__ = [
    "RockModel",
    "RockPhysics",
    "gassmann",
    "hertz_mindlin",
    "simandoux",
    "soft_sand",
    "stiff_sand",
    "voigt_reuss_hill",
]
