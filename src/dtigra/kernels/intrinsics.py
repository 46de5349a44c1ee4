"""Machine-level operations that numba lacks: eight floats as one value, and bit casts.

`lanes.py` says in NumPy what each does. LLVM maps a value of eight lanes to whatever SIMD
registers the processor has.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_jitable, register_model

_VECTOR = ir.VectorType(ir.DoubleType(), 8)


class _Lanes(types.Type):  # type: ignore[misc]
    pass


_LANES = _Lanes("dtigra_lanes")
register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    if signature.args[0].layout != "C" or signature.args[0].dtype != types.float64:
        raise TypeError("lanes need a contiguous float64 array; pass a copy")
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), _VECTOR.as_pointer())


def _load(_context: Any, array: Any, _index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8)

    return _LANES(array, types.intp), generate


def _store(_context: Any, array: Any, _index: Any, _value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)

    return types.void(array, types.intp, _LANES), generate


def _spread(_context: Any, _value: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        vector = ir.Constant(_VECTOR, ir.Undefined)
        for lane in range(8):
            vector = builder.insert_element(vector, arguments[0], ir.IntType(32)(lane))
        return vector

    return _LANES(types.float64), generate


def _shuffle(*order: int) -> Any:
    """Pick lanes from two values, numbered 0 to 15."""

    def typed(_context: Any, _first: Any, _second: Any) -> Any:
        def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            mask = ir.Constant(ir.VectorType(ir.IntType(32), 8), list(order))
            return builder.shuffle_vector(*arguments, mask)

        return _LANES(_LANES, _LANES), generate

    return intrinsic(typed)


def _permutation(*order: int) -> Any:
    shuffle = _shuffle(*order)
    return register_jitable(lambda value: shuffle(value, value))


def _first_lane(_context: Any, _value: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.extract_element(arguments[0], ir.IntType(32)(0))

    return types.float64(_LANES), generate


def _define(function: Any, instruction: str) -> None:
    def typed(_context: Any, _left: Any, _right: Any) -> Any:
        def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            return getattr(builder, instruction)(*arguments)

        return _LANES(_LANES, _LANES), generate

    apply = intrinsic(typed)
    overload(function, strict=False)(
        lambda a, b: (lambda a, b: apply(a, b)) if a == b == _LANES else None
    )


def _reinterpret(source: Any, target: Any) -> Any:
    def typed(_context: Any, _value: Any) -> Any:
        def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            return builder.bitcast(arguments[0], context.get_value_type(target))

        return target(source), generate

    return intrinsic(typed)


load, store, spread = intrinsic(_load), intrinsic(_store), intrinsic(_spread)
first_lane = intrinsic(_first_lane)
evens, odds = _shuffle(*range(0, 16, 2)), _shuffle(*range(1, 16, 2))
swap = _permutation(4, 5, 6, 7, 0, 1, 2, 3)
low, high = _permutation(0, 1, 2, 3, 0, 1, 2, 3), _permutation(4, 5, 6, 7, 4, 5, 6, 7)
_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
bits_of = _reinterpret(types.float64, types.int64)
from_bits = _reinterpret(types.int64, types.float64)
