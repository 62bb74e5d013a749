"""Array types, and input checks whose errors quote what they received."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Seed = int | np.random.SeedSequence | np.random.Generator | None


def as_floats(name: str, value: ArrayLike) -> Array:
    """A read-only copy of ``value`` as finite floats."""
    try:
        array = np.array(value, dtype=float, order="C")
    except (TypeError, ValueError):
        raise ValueError(f"{name} must hold numbers in rows of one length, got {value!r}") from None
    require(name, array, np.isfinite(array), "finite")
    array.flags.writeable = False
    return array


def floats_with_gaps(value: ArrayLike) -> Array:
    """A copy of ``value`` as floats. What a masked array hides is NaN, which means missing."""
    return np.array(np.ma.filled(np.ma.asarray(value, dtype=float), np.nan), order="C")


def require(name: str, value: ArrayLike, valid: ArrayLike, expected: str) -> None:
    """Raise unless ``valid`` holds everywhere, quoting the first offending value."""
    if np.all(valid):
        return
    values, bad = np.broadcast_arrays(np.asarray(value), ~np.asarray(valid, dtype=bool))
    index = np.argwhere(bad)[0]
    where = f" at index {', '.join(map(str, index))}" if values.size > 1 else ""
    raise ValueError(f"{name} must be {expected}, got {values[tuple(index)]:g}{where}")


def require_positive(name: str, value: ArrayLike) -> None:
    require(name, value, np.greater(value, 0) & np.isfinite(value), "positive")


def require_between(name: str, value: ArrayLike, low: float, high: float) -> None:
    valid = np.greater_equal(value, low) & np.less_equal(value, high)
    require(name, value, valid, f"between {low:g} and {high:g}")


def require_count(name: str, value: object, minimum: int = 1) -> None:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < minimum:
        raise ValueError(f"{name} must be a whole number of at least {minimum}, got {value!r}")


def require_choice(name: str, value: object, choices: tuple[object, ...]) -> None:
    if value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, got {value!r}")


def store(instance: object, **fields: object) -> None:
    """Replace fields of a frozen dataclass by their checked form, in ``__post_init__``."""
    for name, value in fields.items():
        object.__setattr__(instance, name, value)
