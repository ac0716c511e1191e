"""Eight floats that compiled code treats as one number, so that they stay in vector registers.

numba's own vectoriser gives up on loops with several running sums, and has no vector `exp`. LLVM
maps these operations to whatever the processor offers.
"""

import operator
from collections.abc import Callable
from math import prod
from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from ._arrays import FloatArray

LANES = 8
Lanes = Any
"""What `load` gives. It adds, subtracts and multiplies with its like and with floats."""

inlined = njit(error_model="numpy", forceinline=True, no_cpython_wrapper=True)

_FLOATS, _INTEGERS = (ir.VectorType(kind, LANES) for kind in (ir.DoubleType(), ir.IntType(64)))


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


_TYPE = _LanesType()


@register_model(_LanesType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _FLOATS)


def aligned_zeros(*shape: int) -> FloatArray:
    """Make an array whose lanes do not straddle the cache's lines."""
    room = np.zeros(prod(shape) + LANES)
    return room[-room.ctypes.data // 8 % LANES :][: prod(shape)].reshape(shape)


def _widened(builder: Any, value: Any) -> Any:
    if value.type == _FLOATS:
        return value
    first = builder.insert_element(_FLOATS(ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


def _operation(function: Callable[..., Any], build: Callable[..., Any], operands: int) -> None:
    """Teach numba ``function`` for lanes, which may be mixed with floats."""

    def result(*given: Any) -> Any:
        return _TYPE if _TYPE in given and set(given) <= {_TYPE, types.float64} else None

    def lower(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return build(builder, *(_widened(builder, value) for value in values))

    typers = {1: lambda a: result(a), 2: lambda a, b: result(a, b)}
    type_callable(function)(lambda _context: typers[operands])
    lower_builtin(function, _TYPE, *[_TYPE] * (operands - 1))(lower)
    if operands == 2:
        lower_builtin(function, _TYPE, types.float64)(lower)
        lower_builtin(function, types.float64, _TYPE)(lower)


def _arithmetic(name: str) -> Callable[..., Any]:
    return lambda builder, a, b: getattr(builder, name)(a, b, flags=["contract"])


def _built_in(name: str) -> Callable[..., Any]:
    def build(builder: Any, a: Any) -> Any:
        shape = ir.FunctionType(_FLOATS, [_FLOATS])
        function = cgutils.get_or_insert_function(builder.module, shape, f"llvm.{name}.v{LANES}f64")
        return builder.call(function, [a])

    return build


def sqrt(a: Lanes) -> Lanes:
    """Take square roots."""


def absolute(a: Lanes) -> Lanes:
    """Drop the signs."""


def above(a: Lanes, b: Lanes) -> Lanes:
    """Give 1 in the lanes where ``a`` is greater than ``b``, and 0 in the others."""


def least(a: Lanes, b: Lanes) -> Lanes:
    """Take the smaller in each lane."""


def if_zero(test: Lanes, value: Lanes) -> Lanes:
    """Give ``value`` in the lanes where ``test`` is 0, and 0 in the others."""


def as_exponent(a: Lanes) -> Lanes:
    """Move the lowest bits of each float to where its exponent is kept."""


for _function, _name in ((operator.add, "fadd"), (operator.sub, "fsub"), (operator.mul, "fmul")):
    _operation(_function, _arithmetic(_name), 2)
_operation(operator.truediv, _arithmetic("fdiv"), 2)
_operation(sqrt, _built_in("sqrt"), 1)
_operation(absolute, _built_in("fabs"), 1)
_operation(
    above,
    lambda do, a, b: do.select(do.fcmp_ordered(">", a, b), _FLOATS([1.0] * LANES), _FLOATS(None)),
    2,
)
_operation(least, lambda do, a, b: do.select(do.fcmp_ordered("<", a, b), a, b), 2)
_operation(
    if_zero,
    lambda do, test, a: do.select(do.fcmp_ordered("==", test, _FLOATS(None)), a, _FLOATS(None)),
    2,
)
_operation(
    as_exponent,
    lambda do, a: do.bitcast(do.shl(do.bitcast(a, _INTEGERS), _INTEGERS([52] * LANES)), _FLOATS),
    1,
)


def _address(context: Any, builder: Any, array_type: Any, array: Any, at: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [at]), _FLOATS.as_pointer())


@intrinsic
def load(_typing: Any, array: Any, _at: Any) -> Any:
    """Read the lanes that start at a flat position of a contiguous array. Nothing is checked."""

    def build(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=8, typ=_FLOATS)

    return _TYPE(array, types.intp), build


@intrinsic
def store(_typing: Any, array: Any, _at: Any, _lanes: Any) -> Any:
    """Write lanes where `load` would read them."""

    def build(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, array, *values[:2]), align=8)
        return context.get_dummy_value()

    return types.none(array, types.intp, _TYPE), build
