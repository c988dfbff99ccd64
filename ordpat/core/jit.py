"""How inner loops are compiled.

Numba's cache notices edits to a function's own file only, so a compiled function calls compiled
functions of the same file only.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])


def _compile(function: Function, **options: Any) -> Function:
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        # Compiled code wraps round and divides by zero in silence.
        return np.errstate(all="ignore")(function)
    options.update(nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no writable folder for the cache, neither here nor in the user's home
        return cast(Function, numba.njit(**options)(function))


def compiled(function: Function) -> Function:
    """Compile on first use, cache on disk and release the GIL."""
    return _compile(function)


def inlined(function: Function) -> Function:
    """For a step of another compiled function. Python cannot call it, which saves compiling."""
    return _compile(function, forceinline=True, no_cpython_wrapper=True)


def compiled_sums(function: Function) -> Function:
    """As `compiled`, and let sums be reordered so that they vectorise."""
    return _compile(function, fastmath={"reassoc", "contract", "nsz"})
