"""Lanes of 32-bit words, from which random numbers are made."""

from collections.abc import Iterable, Sequence

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.typing import Context, Signature
from numba.extending import intrinsic

from hrasim.kernels.float_simd import LANES, Intrinsic, Lanes, LanesType, Pointer

_WORDS, _FLOATS = LanesType(types.uint32), LanesType(types.float64)
_PAIRS = ir.VectorType(ir.IntType(64), LANES // 2)
_SWAPPED = [k + (0, 1, -1, 0)[k % 4] for k in range(LANES)]


def _shuffled(
    builder: ir.IRBuilder, first: ir.Value, second: ir.Value, places: Iterable[int]
) -> ir.Value:
    """Write code that picks lanes by their places, counting through `first` and on into `second`."""
    return builder.shuffle_vector(first, second, ir.Constant(_WORDS.vector, list(places)))


@intrinsic
def lane_numbers(typer: Context) -> Intrinsic:
    """The words 0, 1, 2 and so on, one in each lane."""
    return _WORDS(), lambda *_: ir.Constant(_WORDS.vector, list(range(LANES)))


@intrinsic
def load_words(typer: Context, start: Pointer) -> Intrinsic:
    def lower(
        context: BaseContext,
        builder: ir.IRBuilder,
        signature: Signature,
        values: Sequence[ir.Value],
    ) -> ir.Value:
        place = builder.bitcast(values[0], _WORDS.vector.as_pointer())
        return builder.load(place, align=4, typ=_WORDS.vector)

    return _WORDS(start), lower


@intrinsic
def swapped(typer: Context, x: Lanes) -> Intrinsic:
    """The words, with the middle two of every four lanes swapped."""
    return x(x), lambda _, builder, __, values: _shuffled(builder, values[0], values[0], _SWAPPED)


@intrinsic
def swapped_high_products(typer: Context, x: Lanes, factor: int) -> Intrinsic:
    """The high half of each product, `swapped`, since x86 gives that order in one shuffle fewer."""

    def lower(
        context: BaseContext,
        builder: ir.IRBuilder,
        signature: Signature,
        values: Sequence[ir.Value],
    ) -> ir.Value:
        pairs = builder.bitcast(values[0], _PAIRS)
        one = builder.insert_element(_PAIRS(ir.Undefined), values[1], ir.IntType(32)(0))
        factors = builder.shuffle_vector(
            one, one, ir.Constant(ir.VectorType(ir.IntType(32), LANES // 2), None)
        )
        halves = (
            builder.and_(pairs, _PAIRS([2**32 - 1] * (LANES // 2))),
            builder.lshr(pairs, _PAIRS([32] * (LANES // 2))),
        )
        even, odd = (builder.bitcast(builder.mul(half, factors), _WORDS.vector) for half in halves)
        return _shuffled(builder, even, odd, (k + 1 if k % 2 == 0 else k + LANES for k in _SWAPPED))

    return _WORDS(x, types.int64), lower


@intrinsic
def halves(typer: Context, first: Lanes, second: Lanes) -> Intrinsic:
    """The lower halves of the two side by side, and then their upper halves."""

    def lower(
        context: BaseContext,
        builder: ir.IRBuilder,
        signature: Signature,
        values: Sequence[ir.Value],
    ) -> ir.Value:
        lows = [*range(LANES // 2), *range(LANES, LANES + LANES // 2)]
        both = [
            _shuffled(builder, values[0], values[1], (k + shift for k in lows))
            for shift in (0, LANES // 2)
        ]
        return context.make_tuple(builder, signature.return_type, both)

    return types.UniTuple(first, 2)(first, second), lower


def _call_llvm(name: str, builder: ir.IRBuilder, values: Sequence[ir.Value]) -> ir.Value:
    """Write a call to one of LLVM's own functions on vectors of words."""
    kind = ir.FunctionType(_WORDS.vector, [value.type for value in values])
    return builder.call(
        cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}i32"), values
    )


@intrinsic
def reversed_bits(typer: Context, x: Lanes) -> Intrinsic:
    return x(x), lambda _, builder, __, values: _call_llvm("bitreverse", builder, values)


@intrinsic
def lesser(typer: Context, a: Lanes, b: Lanes) -> Intrinsic:
    return a(a, b), lambda _, builder, __, values: _call_llvm("umin", builder, values)


@intrinsic
def any_zero(typer: Context, x: Lanes) -> Intrinsic:
    def lower(
        context: BaseContext,
        builder: ir.IRBuilder,
        signature: Signature,
        values: Sequence[ir.Value],
    ) -> ir.Value:
        mask = builder.icmp_unsigned("==", values[0], _WORDS.vector(None))
        return builder.icmp_unsigned(
            "!=", builder.bitcast(mask, ir.IntType(LANES)), ir.IntType(LANES)(0)
        )

    return types.boolean(x), lower


@intrinsic
def signed_floats(typer: Context, x: Lanes) -> Intrinsic:
    """Each word as a float, reading it as a signed integer."""
    return _FLOATS(x), lambda _, builder, __, values: builder.sitofp(values[0], _FLOATS.vector)
