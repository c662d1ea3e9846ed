"""A numba type that holds several numbers and works on them all at once.

Kernels say where the vectors are instead of hoping that LLVM finds them. LLVM splits each one to
fit the CPU's registers, so the same code runs on SSE2, AVX2, AVX-512 and NEON.
"""

import operator
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.typing import Context, Signature
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 16

# These exist only in compiled code, where numba checks their types.
Lanes: TypeAlias = Any
Pointer: TypeAlias = Any

Intrinsic: TypeAlias = tuple[Signature, Callable[..., ir.Value]]
"""What numba's `intrinsic` takes: a signature, and a function that writes the LLVM code."""

kernel = njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)
inline = njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True)


class LanesType(types.Type):
    def __init__(self, element: types.Type, width: int = LANES) -> None:
        self.element, self.width = element, width
        super().__init__(f"Lanes({element}, {width})")

    def of(self, element: types.Type) -> "LanesType":
        return LanesType(element, self.width)

    @property
    def vector(self) -> ir.VectorType:
        return ir.VectorType(_ELEMENTS[self.element], self.width)


_FLOAT, _BITS, _MASK = types.float64, types.uint64, types.boolean
_WORD = types.uint32
_ELEMENTS = {
    _FLOAT: ir.DoubleType(),
    _BITS: ir.IntType(64),
    _WORD: ir.IntType(32),
    _MASK: ir.IntType(1),
}
_FLOATS = LanesType(_FLOAT)
_INDEX = ir.IntType(32)


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: object, kind: LanesType) -> None:
        super().__init__(manager, kind, kind.vector)


def _as_lanes(
    context: BaseContext, builder: ir.IRBuilder, value: ir.Value, given: types.Type, kind: LanesType
) -> ir.Value:
    """Write code that puts a scalar into every lane of `kind`. Lanes stay as they are.

    `given` is the value's numba type.
    """
    if isinstance(given, LanesType):
        return value
    empty = ir.Constant(kind.vector, ir.Undefined)
    one = builder.insert_element(
        empty, context.cast(builder, value, given, kind.element), _INDEX(0)
    )
    return builder.shuffle_vector(one, empty, ir.Constant(ir.VectorType(_INDEX, kind.width), None))


def _define_operator(
    function: Callable[..., object],
    emitters: dict[types.Type, Callable[..., ir.Value]],
    gives: types.Type | None = None,
) -> None:
    """Teach numba a binary operator on lanes, or on lanes and a scalar.

    `emitters` has the LLVM instruction for each type of element. `gives` is the result's element,
    where it is not that of the operands.
    """

    def kind_of(left: types.Type, right: types.Type) -> types.Type:
        return left if isinstance(left, LanesType) else right

    def result_of(left: types.Type, right: types.Type) -> LanesType | None:
        kind = kind_of(left, right)
        known = isinstance(kind, LanesType) and kind.element in emitters
        return kind.of(gives or kind.element) if known else None

    def lower(
        context: BaseContext,
        builder: ir.IRBuilder,
        signature: Signature,
        values: Sequence[ir.Value],
    ) -> ir.Value:
        kind = kind_of(*signature.args)
        pairs = zip(values, signature.args, strict=True)
        operands = [_as_lanes(context, builder, value, given, kind) for value, given in pairs]
        return emitters[kind.element](builder, *operands)

    type_callable(function)(lambda context: result_of)
    for pair in [(LanesType, LanesType), (LanesType, types.Number), (types.Number, LanesType)]:
        lower_builtin(function, *pair)(lower)


_Builder = ir.IRBuilder
_define_operator(operator.add, {_FLOAT: _Builder.fadd, _BITS: _Builder.add, _WORD: _Builder.add})
_define_operator(operator.sub, {_FLOAT: _Builder.fsub})
_define_operator(operator.mul, {_FLOAT: _Builder.fmul, _WORD: _Builder.mul})
_define_operator(operator.truediv, {_FLOAT: _Builder.fdiv})
_define_operator(operator.and_, {_BITS: _Builder.and_, _MASK: _Builder.and_})
_define_operator(operator.or_, {_BITS: _Builder.or_, _MASK: _Builder.or_})
_define_operator(operator.xor, {_WORD: _Builder.xor})
_define_operator(operator.lshift, {_BITS: _Builder.shl})
_define_operator(operator.rshift, {_BITS: _Builder.lshr, _WORD: _Builder.lshr})
_define_operator(
    operator.lt, {_FLOAT: lambda builder, a, b: builder.fcmp_ordered("<", a, b)}, _MASK
)
_define_operator(
    operator.gt, {_FLOAT: lambda builder, a, b: builder.fcmp_ordered(">", a, b)}, _MASK
)
_define_operator(
    operator.eq, {_FLOAT: lambda builder, a, b: builder.fcmp_ordered("==", a, b)}, _MASK
)
_define_operator(
    operator.ne, {_FLOAT: lambda builder, a, b: builder.fcmp_unordered("!=", a, b)}, _MASK
)


def _float_intrinsic(
    element: types.Type, given: tuple[types.Type, ...], emit: Callable[..., ir.Value]
) -> Intrinsic:
    """Return an intrinsic that calls `emit` on arguments of the types `given`, as lanes.

    A scalar argument is first spread over lanes of floats. The result is lanes of `element`, or a
    scalar of that type if lanes cannot hold it.
    """
    width = next((kind.width for kind in given if isinstance(kind, LanesType)), LANES)

    def lower(
        context: BaseContext,
        builder: ir.IRBuilder,
        signature: Signature,
        values: Sequence[ir.Value],
    ) -> ir.Value:
        pairs, floats = zip(values, given, strict=True), LanesType(_FLOAT, width)
        return emit(builder, *(_as_lanes(context, builder, *pair, floats) for pair in pairs))

    result = LanesType(element, width) if element in _ELEMENTS else element
    return result(*given), lower


def _llvm_call(name: str) -> Callable[..., ir.Value]:
    """Return an emitter that calls one of LLVM's own functions on vectors of floats."""

    def emit(builder: ir.IRBuilder, *values: ir.Value) -> ir.Value:
        vector = values[0].type
        kind = ir.FunctionType(vector, [vector] * len(values))
        function = cgutils.get_or_insert_function(
            builder.module, kind, f"llvm.{name}.v{vector.count}f64"
        )
        return builder.call(function, values)

    return emit


def _bitcast_intrinsic(x: LanesType, element: types.Type) -> Intrinsic:
    """Return an intrinsic that reads the same bits as lanes of another element."""
    return _float_intrinsic(
        element, (x,), lambda builder, v: builder.bitcast(v, x.of(element).vector)
    )


@intrinsic
def fma(typer: Context, a: Lanes, b: Lanes, c: Lanes) -> Intrinsic:
    """a * b + c, rounded once where the CPU can."""
    return _float_intrinsic(_FLOAT, (a, b, c), _llvm_call("fmuladd"))


@intrinsic
def sqrt(typer: Context, x: Lanes) -> Intrinsic:
    return _float_intrinsic(_FLOAT, (x,), _llvm_call("sqrt"))


@intrinsic
def absolute(typer: Context, x: Lanes) -> Intrinsic:
    return _float_intrinsic(_FLOAT, (x,), _llvm_call("fabs"))


@intrinsic
def where(typer: Context, mask: Lanes, then: Lanes, otherwise: Lanes) -> Intrinsic:
    return _float_intrinsic(_FLOAT, (mask, then, otherwise), _Builder.select)


@intrinsic
def broadcast(typer: Context, x: float) -> Intrinsic:
    return _float_intrinsic(_FLOAT, (x,), lambda builder, lanes: lanes)


@intrinsic
def to_bits(typer: Context, x: Lanes) -> Intrinsic:
    return _bitcast_intrinsic(x, _BITS)


@intrinsic
def from_bits(typer: Context, x: Lanes) -> Intrinsic:
    return _bitcast_intrinsic(x, _FLOAT)


@intrinsic
def flags(typer: Context, mask: Lanes) -> Intrinsic:
    """An integer with a bit set for each true lane."""

    def emit(builder: ir.IRBuilder, lanes: ir.Value) -> ir.Value:
        return builder.zext(builder.bitcast(lanes, ir.IntType(mask.width)), ir.IntType(64))

    return _float_intrinsic(types.int64, (mask,), emit)


@intrinsic
def every(typer: Context, mask: Lanes) -> Intrinsic:
    """Whether all the lanes are true."""

    def lower(
        context: BaseContext,
        builder: ir.IRBuilder,
        signature: Signature,
        values: Sequence[ir.Value],
    ) -> ir.Value:
        bits = ir.IntType(mask.width)
        return builder.icmp_unsigned("==", builder.bitcast(values[0], bits), bits(-1))

    return types.boolean(mask), lower


@intrinsic
def lane(typer: Context, x: Lanes, index: int) -> Intrinsic:
    return x.element(x, index), lambda _, builder, __, values: builder.extract_element(*values)


@intrinsic
def lowest_set_bit(typer: Context, x: types.Type) -> Intrinsic:
    return x(x), lambda _, builder, __, values: builder.cttz(values[0], ir.IntType(1)(1))


@intrinsic
def set_bits(typer: Context, x: types.Type) -> Intrinsic:
    return x(x), lambda _, builder, __, values: builder.ctpop(values[0])


@intrinsic
def address(typer: Context, array: types.Type) -> Intrinsic:
    """Where a contiguous array starts. Pointers spare the hot loops numba's reference counts."""

    def lower(
        context: BaseContext,
        builder: ir.IRBuilder,
        signature: Signature,
        values: Sequence[ir.Value],
    ) -> ir.Value:
        return context.make_array(array)(context, builder, values[0]).data

    return types.CPointer(array.dtype)(array), lower


@intrinsic
def advance(typer: Context, start: Pointer, items: int) -> Intrinsic:
    """A pointer to so many items further on."""
    return start(start, types.intp), lambda _, builder, __, v: builder.gep(v[0], [v[1]])


@intrinsic
def as_integers(typer: Context, start: Pointer) -> Intrinsic:
    """The same memory, read as 64-bit integers."""

    def lower(
        context: BaseContext,
        builder: ir.IRBuilder,
        signature: Signature,
        values: Sequence[ir.Value],
    ) -> ir.Value:
        return builder.bitcast(values[0], ir.IntType(64).as_pointer())

    return types.CPointer(types.int64)(start), lower


def _lanes_at(builder: ir.IRBuilder, start: ir.Value, index: ir.Value, kind: LanesType) -> ir.Value:
    """Write code for a pointer to the lanes that begin `index` items after `start`."""
    return builder.bitcast(builder.gep(start, [index]), kind.vector.as_pointer())


def _load_intrinsic(kind: LanesType, start: Pointer) -> Intrinsic:
    """Return an intrinsic that loads lanes of `kind` from a pointer and an index."""

    def lower(
        context: BaseContext,
        builder: ir.IRBuilder,
        signature: Signature,
        values: Sequence[ir.Value],
    ) -> ir.Value:
        return builder.load(
            _lanes_at(builder, values[0], values[1], kind), align=8, typ=kind.vector
        )

    return kind(start, types.intp), lower


@intrinsic
def load(typer: Context, start: Pointer, index: int) -> Intrinsic:
    return _load_intrinsic(_FLOATS, start)


@intrinsic
def load_half(typer: Context, start: Pointer, index: int) -> Intrinsic:
    """Half as many lanes, for code that would run out of registers."""
    return _load_intrinsic(LanesType(_FLOAT, LANES // 2), start)


@intrinsic
def store(typer: Context, start: Pointer, index: int, x: Lanes) -> Intrinsic:
    def lower(
        context: BaseContext,
        builder: ir.IRBuilder,
        signature: Signature,
        values: Sequence[ir.Value],
    ) -> ir.Value:
        builder.store(values[2], _lanes_at(builder, values[0], values[1], x), align=8)
        return context.get_dummy_value()

    return types.none(start, types.intp, x), lower


@intrinsic
def polynomial(typer: Context, x: Lanes, coefficients: tuple[float, ...]) -> Intrinsic:
    """Horner's rule, with the lowest power first."""

    def lower(
        context: BaseContext,
        builder: ir.IRBuilder,
        signature: Signature,
        values: Sequence[ir.Value],
    ) -> ir.Value:
        scalars = cgutils.unpack_tuple(builder, values[1])
        *terms, result = (_as_lanes(context, builder, c, types.float64, x) for c in scalars)
        for term in reversed(terms):
            result = _llvm_call("fmuladd")(builder, result, values[0], term)
        return result

    return x(x, coefficients), lower


@inline
def at_most(x: Lanes, limit: Lanes) -> Lanes:
    """The lesser of the two. A NaN in x stays."""
    return where(x > limit, limit, x)


@inline
def at_least(x: Lanes, limit: Lanes) -> Lanes:
    """The greater of the two. A NaN in x stays."""
    return where(x < limit, limit, x)


@inline
def sum_lanes(x: Lanes) -> float:
    result = 0.0
    for index in range(LANES):
        result += lane(x, index)
    return result
