"""From petrophysics to geophysical properties: the map t(r) of Crepaldi (2024), section 2.4."""

from typing import Protocol

from numpy.typing import ArrayLike

from lithofluid._checks import Array


class RockPhysics(Protocol):
    """What a prior or an inversion needs of a rock-physics model.

    ``petrophysics`` has the shape (..., 3): porosity, water saturation and shale volume.
    """

    @property
    def bounds(self) -> Array:
        """The lowest and highest petrophysics at which the model holds, (3, 2)."""

    def log_properties(self, petrophysics: ArrayLike) -> Array:
        """ln(Vp, Vs, density, resistivity), (..., 4)."""

    def jacobian(self, petrophysics: ArrayLike) -> Array:
        """The derivative of ``log_properties``, (..., 4, 3)."""
