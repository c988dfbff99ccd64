"""Four numbers that compiled loops add and multiply at once.

Numba vectorises only loops whose steps are independent. A running sum's are not, but its columns
are: one column at a time, the test at order 4 takes twice as long. Without the compiler the four
are a plain array. Compiled, they are an LLVM vector, which maps to whatever registers the processor
has, and indices are not checked.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

from ordpat._typing import Array

LANES = 4
_primitive: Any = intrinsic  # which drops the first parameter, unknown to type checkers


def load(array: Array, index: Any) -> Array:
    """The ``index``-th four of a contiguous array of doubles."""
    return array.reshape(-1, LANES)[index].copy()


def store(array: Array, index: Any, value: Array) -> None:
    array.reshape(-1, LANES)[index] = value


def repeated(number: float) -> Array:
    return np.full(LANES, number)


class _Lanes(types.Type):  # type: ignore[misc]
    pass


_TYPE, _VECTOR = _Lanes("ordpat_lanes"), ir.VectorType(ir.DoubleType(), LANES)
register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, args[0])
    return builder.gep(builder.bitcast(array.data, _VECTOR.as_pointer()), [args[1]])


@_primitive
def _load(_: Any, array: Any, index: Any) -> Any:
    return _TYPE(array, types.intp), lambda *call: call[1].load(_address(*call), align=8)


@_primitive
def _store(_: Any, array: Any, index: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args), align=8)

    return types.void(array, types.intp, _TYPE), emit


@_primitive
def _repeated(_: Any, number: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = ir.Constant(_VECTOR, ir.Undefined)
        for lane in range(LANES):
            vector = builder.insert_element(vector, args[0], ir.IntType(32)(lane))
        return vector

    return _TYPE(types.float64), emit


def _define(operation: Any, instruction: str) -> None:
    @_primitive
    def apply(_: Any, a: Any, b: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return getattr(builder, instruction)(*args, flags=("contract",))

        return _TYPE(_TYPE, _TYPE), emit

    overload(operation)(lambda a, b: (lambda a, b: apply(a, b)) if a == b == _TYPE else None)


overload(load)(lambda array, index: lambda array, index: _load(array, index))
overload(store)(lambda array, index, value: lambda array, index, value: _store(array, index, value))
overload(repeated)(lambda number: lambda number: _repeated(number))
_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
