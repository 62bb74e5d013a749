"""Clean sand by Raymer's velocity, and Archie's or the CRIM resistivity.

Equation numbers are those of Dell'Aversana, Bernasconi and Chiappa (2016).
"""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from lithofluid._checks import Array, require, require_choice, require_positive
from lithofluid.physics._fast.dual import Quantity, log_jacobian, value_of, variables
from lithofluid.physics.granular import require_modulus, voigt
from lithofluid.physics.rock import split_petrophysics


def raymer(
    porosity: Quantity,
    *,
    solid_velocity: Quantity,
    fluid_velocity: Quantity,
    solid_density: Quantity,
    fluid_density: Quantity,
) -> Quantity:
    """Vp by eq. 4: a rock under a porosity of 0.37, a suspension over 0.47, and a blend between.

    Parameters
    ----------
    porosity : float or array
        A fraction.
    solid_velocity, fluid_velocity : float or array
        Vp of the mineral and of the pore fluid, in m/s.
    solid_density, fluid_density : float or array
        In g/cm³.

    Returns
    -------
    float or array
        In m/s.
    """
    low, high = _clipped(porosity, -np.inf, 0.37), _clipped(porosity, 0.47, np.inf)
    rock = (1 - low) * (1 - low) * solid_velocity + low * fluid_velocity
    compliance = high / (fluid_density * fluid_velocity**2)
    compliance = compliance + (1 - high) / (solid_density * solid_velocity**2)
    suspension = (voigt(solid_density, fluid_density, high) * compliance) ** -0.5
    share = (_clipped(porosity, 0.37, 0.47) - 0.37) / 0.1
    return 1 / ((1 - share) / rock + share / suspension)


def archie(
    porosity: Quantity,
    water_saturation: Quantity,
    *,
    water_resistivity: float,
    tortuosity: float = 1.0,
    cementation_exponent: float = 2.0,
    saturation_exponent: float = 2.0,
) -> Quantity:
    """The resistivity of a rock in which only the water conducts (eqs. 9 to 11).

    Parameters
    ----------
    porosity, water_saturation : float or array
        Fractions of the rock and of the pores.
    water_resistivity : float
        In Ω·m.
    tortuosity, cementation_exponent, saturation_exponent : float
        Archie's a, m and n.

    Returns
    -------
    float or array
        In Ω·m.
    """
    formation_factor = tortuosity * porosity**-cementation_exponent
    return water_resistivity * formation_factor * water_saturation**-saturation_exponent


def crim(
    porosity: Quantity,
    water_saturation: Quantity,
    *,
    water_resistivity: float,
    grain_resistivity: float = np.inf,
    hydrocarbon_resistivity: float = np.inf,
) -> Quantity:
    """Resistivity by the complex refractive index method: roots of conductivity mix by volume.

    Parameters
    ----------
    porosity, water_saturation : float or array
        Fractions of the rock and of the pores.
    water_resistivity, grain_resistivity, hydrocarbon_resistivity : float
        In Ω·m.

    Returns
    -------
    float or array
        In Ω·m.
    """
    fluid = voigt(hydrocarbon_resistivity**-0.5, water_resistivity**-0.5, water_saturation)
    return voigt(grain_resistivity**-0.5, fluid, porosity) ** -2


@dataclass(frozen=True, kw_only=True)
class RaymerRock:
    """A model of clean sand, to use wherever a :class:`RockModel` goes. It ignores shale volume.

    The defaults are table 1 of Dell'Aversana, Bernasconi and Chiappa (2016).

    Parameters
    ----------
    electrical : {"archie", "crim"}
        The law of resistivity.
    fluid_mixing : {"velocity", "modulus"}
        Which property of the two fluids is averaged (their eq. 25, or eqs. 5 to 7).
    grain_bulk, grain_shear, water_bulk, hydrocarbon_bulk : float
        Moduli, in GPa.
    grain_density, water_density, hydrocarbon_density : float
        In g/cm³.
    vp_over_vs : float
        The fixed ratio that gives Vs.
    water_resistivity, grain_resistivity, hydrocarbon_resistivity : float
        In Ω·m. Archie's law uses only the first.
    tortuosity, cementation_exponent, saturation_exponent : float
        Archie's a, m and n.
    """

    electrical: str = "archie"
    fluid_mixing: str = "velocity"
    grain_bulk: float = 37.0
    grain_shear: float = 13.0
    grain_density: float = 2.65
    water_bulk: float = 2.2
    water_density: float = 0.99
    hydrocarbon_bulk: float = 0.87
    hydrocarbon_density: float = 0.74
    vp_over_vs: float = 3**0.5
    water_resistivity: float = 1 / 3.4
    tortuosity: float = 0.88
    cementation_exponent: float = 1.37
    saturation_exponent: float = 2.0
    grain_resistivity: float = 1e6
    hydrocarbon_resistivity: float = 1e6

    def __post_init__(self) -> None:
        require_choice("electrical", self.electrical, ("archie", "crim"))
        require_choice("fluid_mixing", self.fluid_mixing, ("velocity", "modulus"))
        for field in fields(RaymerRock)[2:]:
            name, value = field.name, getattr(self, field.name)
            require_positive(name, value)
            if name.endswith(("_bulk", "_shear")):
                require_modulus(name, value)
            elif name.endswith("_density"):
                require(name, value, value < 25, "in g/cm³ (not kg/m³)")
        require("vp_over_vs", self.vp_over_vs, self.vp_over_vs**2 > 4 / 3, "over √(4/3)")

    @property
    def bounds(self) -> Array:
        """The lowest and highest porosity, water saturation and shale volume, (3, 2)."""
        return np.array([[0.0, 1.0]] * 3)

    def log_properties(self, petrophysics: ArrayLike) -> Array:
        """ln(Vp, Vs, density, resistivity), (..., 4), of ``petrophysics`` (..., 3)."""
        return np.log(np.stack(self._properties(*split_petrophysics(petrophysics)[:2]), axis=-1))

    def jacobian(self, petrophysics: ArrayLike) -> Array:
        """The derivative of ``log_properties`` by ``petrophysics`` (..., 3), shaped (..., 4, 3)."""
        fractions = split_petrophysics(petrophysics)
        return log_jacobian(self._properties(*variables(*fractions, ndim=fractions.ndim - 1)[:2]))

    def _properties(self, porosity: Quantity, saturation: Quantity) -> tuple[Quantity, ...]:
        fluid_density = voigt(self.hydrocarbon_density, self.water_density, saturation)
        if self.fluid_mixing == "velocity":
            oil = velocity(self.hydrocarbon_bulk, self.hydrocarbon_density)
            fluid = voigt(oil, velocity(self.water_bulk, self.water_density), saturation)
        else:
            modulus = voigt(self.hydrocarbon_bulk, self.water_bulk, saturation)
            fluid = velocity(modulus, fluid_density)
        vp = raymer(
            porosity,
            solid_velocity=velocity(self.grain_bulk + self.grain_shear / 0.75, self.grain_density),
            fluid_velocity=fluid,
            solid_density=self.grain_density,
            fluid_density=fluid_density,
        )
        # Equation 8. Its restatement as eq. 28 drops the porosity from the water's term.
        density = voigt(self.grain_density, fluid_density, porosity)
        return vp, vp / self.vp_over_vs, density, self._resistivity(porosity, saturation)

    def _resistivity(self, porosity: Quantity, saturation: Quantity) -> Quantity:
        if self.electrical == "crim":
            return crim(
                porosity,
                saturation,
                water_resistivity=self.water_resistivity,
                grain_resistivity=self.grain_resistivity,
                hydrocarbon_resistivity=self.hydrocarbon_resistivity,
            )
        return archie(
            porosity,
            saturation,
            water_resistivity=self.water_resistivity,
            tortuosity=self.tortuosity,
            cementation_exponent=self.cementation_exponent,
            saturation_exponent=self.saturation_exponent,
        )


def velocity(modulus: Quantity, density: Quantity) -> Quantity:
    return (1e6 * modulus / density) ** 0.5


def _clipped(quantity: Quantity, low: float, high: float) -> Quantity:
    value = value_of(quantity)
    inside = (value > low) & (value <= high)
    return quantity * inside + np.where(inside, 0.0, np.clip(value, low, high))
