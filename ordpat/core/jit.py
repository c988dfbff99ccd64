"""How inner loops are compiled.

Numba's cache notices edits to a function's own file only, so a compiled function calls compiled
functions of the same file only.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import intrinsic

from ordpat._typing import Array

Function = TypeVar("Function", bound=Callable[..., Any])


def _compile(function: Function, **options: Any) -> Function:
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


def primitive(function: Callable[..., Any]) -> Any:
    """For a function that emits its own instructions."""
    return intrinsic(function)


def compiled_sums(function: Function) -> Function:
    """As `compiled`, and let sums be reordered so that they vectorise."""
    return _compile(function, fastmath={"reassoc", "contract", "nsz"})


def aligned_zeros(rows: int, columns: int) -> Array:
    """Scratch space whose rows start on cache lines. A vector load across two costs double."""
    columns += -columns % 8
    memory = np.zeros(rows * columns + 8)
    skip = -memory.ctypes.data % 64 // 8
    return memory[skip : skip + rows * columns].reshape(rows, columns)
