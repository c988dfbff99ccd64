"""Four numbers that compiled loops add and multiply at once.

Numba vectorises only loops whose steps are independent. A running sum's are not, but its columns
are. LLVM maps this type to whatever vector registers the processor has. Indices are not checked.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import models, overload, register_model

from ordpat.core.jit import primitive

LANES = 4
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


class _Lanes(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="ordpat_lanes")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_TYPE = _Lanes()


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    array = cgutils.create_struct_proxy(signature.args[0])(context, builder, args[0])
    index = context.cast(builder, args[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(array.data, _VECTOR.as_pointer()), [index])


@primitive
def load(_: Any, array: Any, index: Any) -> Any:
    """The ``index``-th four of a contiguous array of doubles."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=8)

    return (
        (_TYPE(array, index), emit) if (array.dtype, array.layout) == (types.float64, "C") else None
    )


@primitive
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, signature, args), align=8)
        return context.get_dummy_value()

    is_fit = (array.dtype, array.layout) == (types.float64, "C")
    return (types.void(array, index, _TYPE), emit) if is_fit else None


@primitive
def lanes(_: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = ir.Constant(_VECTOR, ir.Undefined)
        for lane, value in enumerate(args):
            vector = builder.insert_element(vector, value, ir.Constant(ir.IntType(32), lane))
        return vector

    return _TYPE(*[types.float64] * LANES), emit


def _define(instruction: str, *operators: Callable[..., Any]) -> None:
    @primitive
    def apply(_: Any, a: Any, b: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return getattr(builder, instruction)(*args, flags=("contract",))

        return _TYPE(_TYPE, _TYPE), emit

    def choose(a: Any, b: Any) -> Any:
        def on_two(a: Any, b: Any) -> Any:
            return apply(a, b)

        def on_a_number(a: Any, b: Any) -> Any:
            return apply(lanes(a, a, a, a), b)

        return {(_TYPE, _TYPE): on_two, (types.float64, _TYPE): on_a_number}.get((a, b))

    for each in operators:
        overload(each)(choose)


_define("fadd", operator.add)
_define("fsub", operator.sub)
_define("fmul", operator.mul)
