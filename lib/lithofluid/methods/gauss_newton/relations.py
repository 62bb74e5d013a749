"""The rock relations that have a name, with the equation numbers of Dell'Aversana et al. (2016).

Each function's parameters name what it needs: a fraction, a constant, or another relation's result.
Moduli are in GPa, densities in g/cm³ and velocities in m/s.
"""

from collections.abc import Callable

from lithofluid.physics._fast.dual import Quantity
from lithofluid.physics.clean_sand import archie, crim, raymer, velocity
from lithofluid.physics.granular import _hashin_shtrikman, reuss, voigt

Relation = Callable[..., Quantity]


def fluid_density(
    water_saturation: Quantity,
    gas_share: float,
    water_density: float,
    hydrocarbon_density: float,
    gas_density: float,
) -> Quantity:
    """Equations 7 and 27."""
    oil_and_gas = voigt(hydrocarbon_density, gas_density, gas_share)
    return voigt(oil_and_gas, water_density, water_saturation)


def fluid_by_modulus(
    water_saturation: Quantity,
    gas_share: float,
    water_bulk: float,
    hydrocarbon_bulk: float,
    gas_bulk: float,
) -> Quantity:
    """Equation 6: the stiffest that a mixture of fluids can be."""
    return voigt(voigt(hydrocarbon_bulk, gas_bulk, gas_share), water_bulk, water_saturation)


def fluid_by_wood(
    water_saturation: Quantity,
    gas_share: float,
    water_bulk: float,
    hydrocarbon_bulk: float,
    gas_bulk: float,
) -> Quantity:
    """The softest that it can be: fluids so finely mixed that they share one pressure."""
    return reuss(reuss(hydrocarbon_bulk, gas_bulk, gas_share), water_bulk, water_saturation)


def fluid_by_velocity(
    water_saturation: Quantity,
    gas_share: float,
    fluid_density: Quantity,
    water_bulk: float,
    water_density: float,
    hydrocarbon_bulk: float,
    hydrocarbon_density: float,
    gas_bulk: float,
    gas_density: float,
) -> Quantity:
    """The modulus that gives the mean velocity of eq. 25. Gas enters as oil does there."""
    oil, gas = velocity(hydrocarbon_bulk, hydrocarbon_density), velocity(gas_bulk, gas_density)
    mean = voigt(voigt(oil, gas, gas_share), velocity(water_bulk, water_density), water_saturation)
    return fluid_density * mean**2 / 1e6


def density_by_volume(
    porosity: Quantity, grain_density: float, fluid_density: Quantity
) -> Quantity:
    """Equations 8 and 23. Their restatement as eq. 28 drops the porosity from the water's term."""
    return voigt(grain_density, fluid_density, porosity)


def upper_bulk(
    porosity: Quantity, grain_bulk: float, grain_shear: float, fluid_bulk: Quantity
) -> Quantity:
    """Hashin and Shtrikman's upper bound for grains and fluid."""
    grain = grain_bulk, grain_shear
    return _hashin_shtrikman(grain, (fluid_bulk, 0), porosity, shell=grain)[0]


def upper_shear(porosity: Quantity, grain_bulk: float, grain_shear: float) -> Quantity:
    """The same bound on the shear modulus, which no fluid changes."""
    grain = grain_bulk, grain_shear
    return _hashin_shtrikman(grain, (0, 0), porosity, shell=grain)[1]


def vp_by_moduli(bulk: Quantity, shear: Quantity, density: Quantity) -> Quantity:
    """Equations 3 and 21."""
    return velocity(bulk + 4 / 3 * shear, density)


def vs_by_moduli(shear: Quantity, density: Quantity) -> Quantity:
    """Equations 3 and 22."""
    return velocity(shear, density)


def vp_by_raymer(
    porosity: Quantity,
    grain_bulk: float,
    grain_shear: float,
    grain_density: float,
    fluid_bulk: Quantity,
    fluid_density: Quantity,
) -> Quantity:
    """Equation 4, with the velocities of eq. 5. Its first branch is eq. 26."""
    return raymer(
        porosity,
        solid_velocity=vp_by_moduli(grain_bulk, grain_shear, grain_density),
        fluid_velocity=velocity(fluid_bulk, fluid_density),
        solid_density=grain_density,
        fluid_density=fluid_density,
    )


def vs_by_ratio(vp: Quantity, vp_over_vs: float) -> Quantity:
    """Equation 26."""
    return vp / vp_over_vs


# For each quantity that can be chosen, its relations by name.
NAMED: dict[str, dict[str, Relation]] = {
    "vp": {"raymer": vp_by_raymer, "moduli": vp_by_moduli},
    "vs": {"ratio": vs_by_ratio, "moduli": vs_by_moduli},
    "density": {"volume": density_by_volume},
    "resistivity": {"archie": archie, "crim": crim},
    "fluid_bulk": {
        "velocity": fluid_by_velocity,
        "modulus": fluid_by_modulus,
        "wood": fluid_by_wood,
    },
    "bulk": {"hashin_shtrikman": upper_bulk},
    "shear": {"hashin_shtrikman": upper_shear},
}
