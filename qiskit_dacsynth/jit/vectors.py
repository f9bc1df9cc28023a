"""Vectors of eight words, for kernels that run eight trials in step.

They take Python's integer operators, lane by lane, and an integer stands for a vector of copies.
A comparison gives a mask: all ones in the lanes where it holds. LLVM turns them into the widest
instructions that the processor has.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 8

Vector = Any

_WORDS = ir.VectorType(ir.IntType(64), LANES)
_ZEROS = ir.Constant(_WORDS, None)


class _VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="dacsynth_vector")


_VECTOR = _VectorType()


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _WORDS)


def _as_vectors(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    """The arguments, with each integer copied to all lanes."""
    vectors = []
    for value, kind in zip(arguments, signature.args, strict=True):
        if kind != _VECTOR:
            word = context.cast(builder, value, kind, types.int64)
            first = builder.insert_element(_ZEROS, word, ir.IntType(32)(0))
            everywhere = ir.Constant(ir.VectorType(ir.IntType(32), LANES), None)
            value = builder.shuffle_vector(first, _ZEROS, everywhere)
        vectors.append(value)
    return vectors


def _lowering(emit: Callable[..., Any]) -> Callable[..., Any]:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return emit(builder, *_as_vectors(context, builder, signature, arguments))

    return lower


def _define_operator(function: Any, emit: Callable[..., Any]) -> None:
    def typer(left: Any, right: Any) -> Any:
        return _VECTOR if _VECTOR in (left, right) else None

    type_callable(function)(lambda context: typer)
    for operands in (_VECTOR, _VECTOR), (_VECTOR, types.Integer), (types.Integer, _VECTOR):
        lower_builtin(function, *operands)(_lowering(emit))


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.sext(builder.icmp_signed(symbol, a, b), _WORDS)


for _name in ("and_", "or_", "xor", "add", "sub", "mul"):
    _define_operator(getattr(operator, _name), getattr(ir.IRBuilder, _name))
    _define_operator(getattr(operator, "i" + _name.rstrip("_")), getattr(ir.IRBuilder, _name))
_define_operator(operator.lshift, ir.IRBuilder.shl)
_define_operator(operator.rshift, ir.IRBuilder.lshr)
for _name, _symbol in {"eq": "==", "ne": "!=", "lt": "<", "ge": ">="}.items():
    _define_operator(getattr(operator, _name), _comparison(_symbol))
type_callable(operator.invert)(lambda context: lambda value: value if value == _VECTOR else None)
lower_builtin(operator.invert, _VECTOR)(_lowering(ir.IRBuilder.not_))


def _call(builder: Any, name: str, result: Any, *vectors: Any) -> Any:
    kind = ir.FunctionType(result, [_WORDS] * len(vectors))
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}i64")
    return builder.call(function, vectors)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(
        builder.gep(data, [builder.mul(arguments[1], arguments[1].type(LANES))]),
        _WORDS.as_pointer(),
    )


@intrinsic
def load(typing_context: Any, table: Any, row: Any) -> Any:
    """A row of a table that has ``LANES`` columns."""

    def lower(context: Any, builder: Any, *call: Any) -> Any:
        return builder.load(_address(context, builder, *call), align=8)

    return _VECTOR(table, types.int64), lower


@intrinsic
def store(typing_context: Any, table: Any, row: Any, vector: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)
        return context.get_dummy_value()

    return types.none(table, types.int64, _VECTOR), lower


@intrinsic
def copies(typing_context: Any, word: Any) -> Any:
    return _VECTOR(types.int64), _lowering(lambda builder, vector: vector)


@intrinsic
def popcounts(typing_context: Any, vector: Any) -> Any:
    return _VECTOR(_VECTOR), _lowering(lambda builder, a: _call(builder, "ctpop", _WORDS, a))


@intrinsic
def least(typing_context: Any, first: Any, second: Any) -> Any:
    return _VECTOR(first, second), _lowering(lambda b, *pair: _call(b, "smin", _WORDS, *pair))


@intrinsic
def least_small(typing_context: Any, first: Any, second: Any) -> Any:
    """As ``least``, for numbers from 0 to 2 ** 31, which more processors do in one instruction."""

    def emit(builder: Any, *pair: Any) -> Any:
        a, b = (builder.bitcast(each, ir.VectorType(ir.IntType(32), 2 * LANES)) for each in pair)
        return builder.bitcast(builder.select(builder.icmp_signed("<", a, b), a, b), _WORDS)

    return _VECTOR(first, second), _lowering(emit)


@intrinsic
def most(typing_context: Any, first: Any, second: Any) -> Any:
    return _VECTOR(first, second), _lowering(lambda b, *pair: _call(b, "smax", _WORDS, *pair))


@intrinsic
def where(typing_context: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    def emit(builder: Any, mask: Any, *choices: Any) -> Any:
        return builder.select(builder.icmp_signed("<", mask, _ZEROS), *choices)

    return _VECTOR(_VECTOR, chosen, otherwise), _lowering(emit)


@intrinsic
def any_lane(typing_context: Any, vector: Any) -> Any:
    """Whether some lane is not zero."""

    def emit(builder: Any, vector: Any) -> Any:
        flags = builder.bitcast(builder.icmp_signed("!=", vector, _ZEROS), ir.IntType(LANES))
        return builder.icmp_unsigned("!=", flags, flags.type(0))

    return types.boolean(_VECTOR), _lowering(emit)
