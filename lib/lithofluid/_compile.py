"""The one way that this package compiles a function."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numba

# Sums may be reordered, so that they vectorise. Infinities and NaN keep their meaning.
_FAST_MATH = {"contract", "reassoc", "arcp", "nsz"}


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile with numba, cached on disk wherever a cache can be written.

    Kernels release the interpreter lock and start no threads of their own, so callers choose the
    parallelism, and forking stays safe. numba notices a change only in a function's own file:
    keep kernels that call each other together. Calls are always inlined. Otherwise a caller may
    get another copy of its callee when it comes from the cache, and round differently.
    """
    jit: Any = partial(
        numba.njit, nogil=True, fastmath=_FAST_MATH, error_model="numpy", forceinline=True
    )
    try:
        return jit(cache=True)(function)
    except RuntimeError:  # neither the installation nor the home folder is writable
        return jit(cache=False)(function)
