"""Checks of lists and of indices."""

from collections.abc import Iterable
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from lithofluid._checks import Array, as_floats, require

Item = TypeVar("Item")


def as_tuple(name: str, items: Iterable[Item], kind: type[Item]) -> tuple[Item, ...]:
    if not isinstance(items, Iterable):
        raise ValueError(f"{name} must be a list of {kind.__name__}, got a {type(items).__name__}")
    found = tuple(items)
    for item in found:
        if not isinstance(item, kind):
            raise ValueError(f"{name} must be a list of {kind.__name__}, got the item {item!r}")
    return found


def as_indices(name: str, value: ArrayLike, count: int) -> Array:
    """A read-only copy of ``value`` as indices into ``count`` things."""
    numbers = as_floats(name, value)
    valid = (numbers >= 0) & (numbers < count) & (numbers % 1 == 0)
    require(name, numbers, valid, f"a whole number from 0 to {count - 1}")
    indices = numbers.astype(np.int32)
    indices.flags.writeable = False
    return indices
