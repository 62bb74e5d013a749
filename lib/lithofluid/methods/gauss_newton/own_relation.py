"""Calling a relation that a user wrote, with errors that say what is wrong with it."""

from collections.abc import Collection, Mapping
from inspect import Parameter, signature

import numpy as np

from lithofluid._checks import Array, floats_with_gaps
from lithofluid.methods.gauss_newton.relations import Relation
from lithofluid.physics._fast.dual import Quantity
from lithofluid.priors.well import PETROPHYSICAL

# Any rock lies well within these limits, and a value in the usual wrong unit does not.
_VELOCITY = 10, np.inf, "in m/s (not km/s)"
_MODULUS = 0, 1000, "in GPa (not Pa)"
_LIMITS = {
    "vp": _VELOCITY,
    "vs": _VELOCITY,
    "density": (0, 25, "in g/cm³ (not kg/m³)"),
    "resistivity": (0, np.inf, "in Ω·m"),
    "fluid_bulk": _MODULUS,
    "bulk": _MODULUS,
    "shear": _MODULUS,
}


def own_needs(quantity: str, relation: Relation, known: Collection[str]) -> list[str]:
    """The names of the relation's parameters that have no default. Each must be ``known``."""
    needs, function = [], relation.pyfunc if isinstance(relation, np.vectorize) else relation
    for name, parameter in signature(function).parameters.items():
        if parameter.default is not Parameter.empty:
            continue
        by_name = parameter.kind in (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)
        if name not in known or not by_name:
            raise ValueError(
                f"{_title(quantity, relation)} has the parameter {str(parameter)!r}. Each one "
                f"without a default is passed by name, and must be one of {', '.join(known)}"
            )
        needs.append(name)
    return needs


def call_own(
    quantity: str, relation: Relation, needs: Collection[str], values: Mapping[str, Quantity]
) -> Array:
    """The relation's checked result, one for each point. ``values`` holds what it ``needs``."""
    title, points = _title(quantity, relation), values["porosity"].shape
    # The arrays are copied by ``1 *``, so a relation may change them in place.
    arguments = {name: 1 * values[name] for name in needs}
    try:
        with np.errstate(all="ignore"):  # the checks below say more than NumPy's warnings
            returned = relation(**arguments)
    except Exception as error:
        error.add_note(f"This came from {title}. It is called with arrays: see np.vectorize.")
        raise
    if not _is_real(returned):
        found = getattr(returned, "dtype", type(returned).__name__)
        raise ValueError(f"{title} must return real numbers, got {found}")
    result = floats_with_gaps(returned)
    varies = any(np.ndim(argument) for argument in arguments.values())
    if result.shape != (shape := points if varies else ()):
        raise ValueError(f"{title} must return the shape {shape} of its input, got {result.shape}")
    result, (low, high, unit) = np.broadcast_to(result, points), _LIMITS[quantity]
    advice = ". If it holds only up to some porosity, set highest_porosity"
    for valid, expected, hint in (
        (np.isfinite(result), "finite values", advice),
        (result > 0, "positive values", advice),
        ((result > low) & (result < high), f"values {unit}", ""),
    ):
        if not valid.all():
            first = valid.argmin()
            where = ", ".join(f"{name} {values[name][first].round(4):g}" for name in PETROPHYSICAL)
            raise ValueError(
                f"{title} must return {expected}, got {result[first]:.4g} at {where}{hint}"
            )
    return result


def _is_real(returned: object) -> bool:
    try:
        return np.asarray(returned).dtype.kind in "fiu"
    except ValueError:  # rows of several lengths
        return False


def _title(quantity: str, relation: Relation) -> str:
    function = getattr(relation, "func", relation)  # that of a functools.partial
    return f"the {quantity} relation {getattr(function, '__name__', type(function).__name__)}"
