"""A rock model put together from relations: the library of Dell'Aversana et al. (2016)."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field, fields
from inspect import signature
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lithofluid._checks import Array, require, require_between, store
from lithofluid.methods.gauss_newton.own_relation import call_own, own_needs
from lithofluid.methods.gauss_newton.relations import NAMED, Relation, fluid_density
from lithofluid.physics import RaymerRock
from lithofluid.physics._fast.dual import Quantity, log_jacobian, variables
from lithofluid.physics.granular import require_modulus
from lithofluid.physics.rock import split_petrophysics
from lithofluid.priors.well import GEOPHYSICAL, PETROPHYSICAL

_DIFFERENCE = 1e-6  # the step in a fraction, for the derivative of a user's relation


class _Step(NamedTuple):
    """How one quantity is computed: by which ``relation``, and from what it ``needs``."""

    relation: Relation
    needs: list[str]
    own: bool


@dataclass(frozen=True, kw_only=True)
class RockRelations:
    """A rock model of chosen relations, to use wherever a ``RockModel`` goes.

    Each relation is a name, or a function or callable object of your own, which needs no
    derivative. Its parameters name what it needs: ``porosity``, ``water_saturation``,
    ``shale_volume``, ``fluid_density``, another relation's result, or a constant such as
    ``grain_density``. A parameter that has a default keeps it. The function gets arrays of one
    shape, and returns positive values in that shape.

    Equation numbers are those of Dell'Aversana et al. (2016). The defaults give ``RaymerRock()``.

    Parameters
    ----------
    vp : {"raymer", "moduli"} or callable
        In m/s: eq. 4, or eq. 3 from ``bulk`` and ``shear``.
    vs : {"ratio", "moduli"} or callable
        In m/s: eq. 26, or eq. 3 from ``shear``.
    density : {"volume"} or callable
        In g/cm³: eq. 8.
    resistivity : {"archie", "crim"} or callable, optional
        In Ω·m. By default the ``electrical`` law of ``constants``.
    fluid_bulk : {"velocity", "modulus", "wood"} or callable, optional
        The modulus of the mixed fluids, in GPa: eq. 25, eq. 6, or Wood's average. By default the
        ``fluid_mixing`` of ``constants``.
    bulk, shear : {"hashin_shtrikman"} or callable
        The moduli of the rock with its fluid, in GPa. The name gives the upper bound.
    constants : RaymerRock
        The properties of grains, water and oil, and Archie's numbers. By default the paper's.
    gas_share : float
        The fraction of the hydrocarbon that is gas. The rest is oil.
    gas_bulk, gas_density : float
        In GPa and g/cm³.
    highest_porosity : float
        The fraction up to which the relations hold. An inversion stays within it.

    Examples
    --------
    Raymer's velocity and CRIM, with Gardner's density in place of eq. 8:

    >>> from lithofluid.methods import RockRelations
    >>> rock = RockRelations(resistivity="crim", density=lambda vp: 0.31 * vp**0.25)
    >>> np.exp(rock.log_properties([0.25, 0.5, 0])).round(1).tolist()
    [2868.9, 1656.4, 2.3, 18.7]
    """

    vp: str | Relation = "raymer"
    vs: str | Relation = "ratio"
    density: str | Relation = "volume"
    resistivity: str | Relation | None = None
    fluid_bulk: str | Relation | None = None
    bulk: str | Relation = "hashin_shtrikman"
    shear: str | Relation = "hashin_shtrikman"
    constants: RaymerRock = RaymerRock()  # noqa: RUF009 (it is frozen)
    gas_share: float = 0.0
    gas_bulk: float = 0.04
    gas_density: float = 0.15
    highest_porosity: float = 0.99
    _numbers: dict[str, float] = field(init=False, repr=False, compare=False)
    _steps: dict[str, _Step] = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        if not isinstance(self.constants, RaymerRock):
            kind = type(self.constants).__name__
            raise ValueError(f"constants must be a RaymerRock, got a {kind}")
        require_between("gas_share", self.gas_share, 0, 1)
        require_modulus("gas_bulk", self.gas_bulk)
        require("gas_density", self.gas_density, 0 < self.gas_density < 25, "in g/cm³ (not kg/m³)")
        highest = self.highest_porosity
        require("highest_porosity", highest, 0.01 <= highest < 1, "a fraction from 0.01, under 1")

        numbers = asdict(self.constants)
        del numbers["electrical"], numbers["fluid_mixing"]
        numbers |= {name: getattr(self, name) for name in ("gas_share", "gas_bulk", "gas_density")}
        store(self, _numbers=numbers, _steps={})
        for quantity in GEOPHYSICAL:
            self._plan(quantity, waiting=())
        for option in fields(self):
            name = option.name
            if name in NAMED and name not in self._steps and getattr(self, name) != option.default:
                raise ValueError(
                    f"{name} is given, but no other relation uses it, "
                    "as vp='moduli' or a function with that parameter would"
                )

    @property
    def bounds(self) -> Array:
        """The lowest and highest porosity, water saturation and shale volume, (3, 2)."""
        return np.array([[0, self.highest_porosity], [0, 1], [0, 1]], dtype=float)

    def log_properties(self, petrophysics: ArrayLike) -> Array:
        """ln(Vp, Vs, density, resistivity), (..., 4), of ``petrophysics`` (..., 3)."""
        fractions = self._fractions(petrophysics)
        properties = np.stack(self._properties(*fractions.reshape(3, -1)), axis=-1)
        return np.log(properties).reshape(*fractions.shape[1:], 4)

    def jacobian(self, petrophysics: ArrayLike) -> Array:
        """The derivative of ``log_properties`` by ``petrophysics`` (..., 3), shaped (..., 4, 3).

        It is exact if all relations are named ones, and otherwise a central difference.
        """
        fractions = self._fractions(petrophysics)
        if not any(step.own for step in self._steps.values()):
            return log_jacobian(self._properties(*variables(*fractions, ndim=fractions.ndim - 1)))
        points, shift = np.moveaxis(fractions, 0, -1)[..., None, :], _DIFFERENCE * np.eye(3)
        # At a bound the difference is one-sided, since a relation need not hold beyond it.
        above = np.where(points + shift <= self.bounds[:, 1], points + shift, points)
        below = np.where(points - shift > 0, points - shift, points)
        high, low = self.log_properties([above, below])
        return ((high - low) / (above - below).sum(axis=-1, keepdims=True)).mT

    def _fractions(self, petrophysics: ArrayLike) -> Array:
        fractions = split_petrophysics(petrophysics)
        for name, values, (low, high) in zip(PETROPHYSICAL, fractions, self.bounds, strict=True):
            require_between(name, values, low, high)
        return fractions

    def _properties(self, *fractions: Quantity) -> tuple[Quantity, ...]:
        values: dict[str, Quantity] = self._numbers | dict(
            zip(PETROPHYSICAL, fractions, strict=True)
        )
        for quantity, (relation, needs, own) in self._steps.items():
            if own:
                values[quantity] = call_own(quantity, relation, needs, values)
            else:
                values[quantity] = relation(**{name: values[name] for name in needs})
        return tuple(values[name] for name in GEOPHYSICAL)

    def _plan(self, quantity: str, waiting: tuple[str, ...]) -> None:
        """Add a ``quantity``'s step after those that it needs. Others are ``waiting`` on it."""
        if quantity in waiting:
            circle = " needs ".join([*waiting[waiting.index(quantity) :], quantity])
            raise ValueError(f"the relations go round in a circle: {circle}")
        if quantity in (*PETROPHYSICAL, *self._numbers, *self._steps):
            return
        step = self._step(quantity)
        for need in step.needs:
            self._plan(need, (*waiting, quantity))
        self._steps[quantity] = step

    def _step(self, quantity: str) -> _Step:
        if quantity == "fluid_density":  # mass is conserved, so there is nothing to choose
            return _Step(fluid_density, list(signature(fluid_density).parameters), own=False)
        choice, named = getattr(self, quantity), NAMED[quantity]
        if callable(choice):
            known = [*PETROPHYSICAL, "fluid_density", *NAMED, *self._numbers]
            return _Step(choice, own_needs(quantity, choice, known), own=True)
        if choice is None:
            laws = self.constants
            choice = {"resistivity": laws.electrical, "fluid_bulk": laws.fluid_mixing}.get(quantity)
        if not isinstance(choice, str) or choice not in named:
            names = ", ".join(map(repr, named))
            raise ValueError(f"{quantity} must be {names} or a function, got {choice!r}")
        return _Step(named[choice], list(signature(named[choice]).parameters), own=False)
