"""A numba type that holds several numbers and works on them all at once.

Kernels say where the vectors are instead of hoping that LLVM finds them. LLVM splits each one to
fit the CPU's registers, so the same code runs on SSE2, AVX2, AVX-512 and NEON.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 16

Lanes: TypeAlias = Any
Pointer: TypeAlias = Any
_Typed: TypeAlias = tuple[Any, Callable[..., Any]]

kernel = njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)
inline = njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True)


class LanesType(types.Type):
    def __init__(self, element: Any, width: int = LANES) -> None:
        self.element, self.width = element, width
        super().__init__(f"Lanes({element}, {width})")

    def of(self, element: Any) -> "LanesType":
        return LanesType(element, self.width)

    @property
    def vector(self) -> Any:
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
    def __init__(self, manager: Any, kind: LanesType) -> None:
        super().__init__(manager, kind, kind.vector)


def _spread(context: Any, builder: Any, value: Any, given: Any, kind: LanesType) -> Any:
    """Lanes stay as they are. A scalar goes into every lane."""
    if isinstance(given, LanesType):
        return value
    empty = ir.Constant(kind.vector, ir.Undefined)
    one = builder.insert_element(
        empty, context.cast(builder, value, given, kind.element), _INDEX(0)
    )
    return builder.shuffle_vector(one, empty, ir.Constant(ir.VectorType(_INDEX, kind.width), None))


def _define(function: Any, emitters: dict[Any, Callable[..., Any]], gives: Any = None) -> None:
    """Teach numba a binary operator on lanes, or on lanes and a scalar."""

    def kind_of(left: Any, right: Any) -> Any:
        return left if isinstance(left, LanesType) else right

    def result_of(left: Any, right: Any) -> Any:
        kind = kind_of(left, right)
        known = isinstance(kind, LanesType) and kind.element in emitters
        return kind.of(gives or kind.element) if known else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = kind_of(*signature.args)
        pairs = zip(values, signature.args, strict=True)
        return emitters[kind.element](
            builder, *(_spread(context, builder, *p, kind) for p in pairs)
        )

    type_callable(function)(lambda context: result_of)
    for pair in [(LanesType, LanesType), (LanesType, types.Number), (types.Number, LanesType)]:
        lower_builtin(function, *pair)(lower)


_B = ir.IRBuilder
_define(operator.add, {_FLOAT: _B.fadd, _BITS: _B.add, _WORD: _B.add})
_define(operator.sub, {_FLOAT: _B.fsub})
_define(operator.mul, {_FLOAT: _B.fmul, _WORD: _B.mul})
_define(operator.truediv, {_FLOAT: _B.fdiv})
_define(operator.and_, {_BITS: _B.and_, _MASK: _B.and_})
_define(operator.or_, {_BITS: _B.or_, _MASK: _B.or_})
_define(operator.xor, {_WORD: _B.xor})
_define(operator.lshift, {_BITS: _B.shl})
_define(operator.rshift, {_BITS: _B.lshr, _WORD: _B.lshr})
_define(operator.lt, {_FLOAT: lambda builder, a, b: builder.fcmp_ordered("<", a, b)}, _MASK)
_define(operator.gt, {_FLOAT: lambda builder, a, b: builder.fcmp_ordered(">", a, b)}, _MASK)
_define(operator.eq, {_FLOAT: lambda builder, a, b: builder.fcmp_ordered("==", a, b)}, _MASK)
_define(operator.ne, {_FLOAT: lambda builder, a, b: builder.fcmp_unordered("!=", a, b)}, _MASK)


def _on_floats(element: Any, given: tuple[Any, ...], emit: Callable[..., Any]) -> _Typed:
    """It gives lanes of this element, as many as it takes, or else a scalar of that type."""
    width = next((own.width for own in given if isinstance(own, LanesType)), LANES)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs, kind = zip(values, given, strict=True), LanesType(_FLOAT, width)
        return emit(builder, *(_spread(context, builder, *pair, kind) for pair in pairs))

    return (LanesType(element, width) if element in _ELEMENTS else element)(*given), lower


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *values: Any) -> Any:
        vector = values[0].type
        kind = ir.FunctionType(vector, [vector] * len(values))
        function = cgutils.get_or_insert_function(
            builder.module, kind, f"llvm.{name}.v{vector.count}f64"
        )
        return builder.call(function, values)

    return emit


def _recast(x: LanesType, element: Any) -> _Typed:
    return _on_floats(element, (x,), lambda builder, v: builder.bitcast(v, x.of(element).vector))


@intrinsic
def fma(typer: Any, a: Lanes, b: Lanes, c: Lanes) -> _Typed:
    """a * b + c, rounded once where the CPU can."""
    return _on_floats(_FLOAT, (a, b, c), _llvm("fmuladd"))


@intrinsic
def sqrt(typer: Any, x: Lanes) -> _Typed:
    return _on_floats(_FLOAT, (x,), _llvm("sqrt"))


@intrinsic
def absolute(typer: Any, x: Lanes) -> _Typed:
    return _on_floats(_FLOAT, (x,), _llvm("fabs"))


@intrinsic
def where(typer: Any, mask: Lanes, then: Lanes, otherwise: Lanes) -> _Typed:
    return _on_floats(_FLOAT, (mask, then, otherwise), _B.select)


@intrinsic
def broadcast(typer: Any, x: float) -> _Typed:
    return _on_floats(_FLOAT, (x,), lambda builder, lanes: lanes)


@intrinsic
def to_bits(typer: Any, x: Lanes) -> _Typed:
    return _recast(x, _BITS)


@intrinsic
def from_bits(typer: Any, x: Lanes) -> _Typed:
    return _recast(x, _FLOAT)


@intrinsic
def flags(typer: Any, mask: Lanes) -> _Typed:
    """An integer with a bit set for each true lane."""

    def emit(builder: Any, lanes: Any) -> Any:
        return builder.zext(builder.bitcast(lanes, ir.IntType(mask.width)), ir.IntType(64))

    return _on_floats(types.int64, (mask,), emit)


@intrinsic
def every(typer: Any, mask: Lanes) -> _Typed:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = ir.IntType(mask.width)
        return builder.icmp_unsigned("==", builder.bitcast(values[0], bits), bits(-1))

    return types.boolean(mask), lower


@intrinsic
def lane(typer: Any, x: Lanes, index: int) -> _Typed:
    return x.element(x, index), lambda _, builder, __, values: builder.extract_element(*values)


@intrinsic
def lowest_set_bit(typer: Any, x: Any) -> _Typed:
    return x(x), lambda _, builder, __, values: builder.cttz(values[0], ir.IntType(1)(1))


@intrinsic
def set_bits(typer: Any, x: Any) -> _Typed:
    return x(x), lambda _, builder, __, values: builder.ctpop(values[0])


@intrinsic
def address(typer: Any, array: Any) -> _Typed:
    """Where a contiguous array starts. Pointers spare the hot loops numba's reference counts."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return context.make_array(array)(context, builder, values[0]).data

    return types.CPointer(array.dtype)(array), lower


@intrinsic
def advance(typer: Any, start: Pointer, items: int) -> _Typed:
    return start(start, types.intp), lambda _, builder, __, v: builder.gep(v[0], [v[1]])


@intrinsic
def as_integers(typer: Any, start: Pointer) -> _Typed:
    """The same memory, read as 64-bit integers."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.bitcast(values[0], ir.IntType(64).as_pointer())

    return types.CPointer(types.int64)(start), lower


def _lanes_at(builder: Any, start: Any, index: Any, kind: LanesType) -> Any:
    return builder.bitcast(builder.gep(start, [index]), kind.vector.as_pointer())


def _loading(kind: LanesType, start: Pointer) -> _Typed:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(
            _lanes_at(builder, values[0], values[1], kind), align=8, typ=kind.vector
        )

    return kind(start, types.intp), lower


@intrinsic
def load(typer: Any, start: Pointer, index: int) -> _Typed:
    return _loading(_FLOATS, start)


@intrinsic
def load_half(typer: Any, start: Pointer, index: int) -> _Typed:
    """Half as many lanes, for code that would run out of registers."""
    return _loading(LanesType(_FLOAT, LANES // 2), start)


@intrinsic
def store(typer: Any, start: Pointer, index: int, x: Lanes) -> _Typed:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _lanes_at(builder, values[0], values[1], x), align=8)
        return context.get_dummy_value()

    return types.none(start, types.intp, x), lower


@intrinsic
def polynomial(typer: Any, x: Lanes, coefficients: tuple[float, ...]) -> _Typed:
    """Horner's rule, with the lowest power first."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        scalars = cgutils.unpack_tuple(builder, values[1])
        *terms, result = (_spread(context, builder, c, types.float64, x) for c in scalars)
        for term in reversed(terms):
            result = _llvm("fmuladd")(builder, result, values[0], term)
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
