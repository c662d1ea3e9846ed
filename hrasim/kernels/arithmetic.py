"""Instructions that combine rows. Each fills `out`, which may be one of the rows that it reads."""

import math
from collections.abc import Callable

from hrasim.kernels import maths
from hrasim.kernels.float_simd import (
    LANES,
    Lanes,
    Pointer,
    absolute,
    at_least,
    at_most,
    broadcast,
    fma,
    inline,
    kernel,
    load,
    sqrt,
    store,
    sum_lanes,
    where,
)
from hrasim.kernels.operands import Operand, Operands, operand, read
from hrasim.symbolic.opcodes import BLOCK, EQUAL

_Instruction = Callable[[Pointer, Operands], None]


def _mapping(function: Callable[[Lanes], Lanes]) -> _Instruction:
    """Return an instruction that applies `function` to its one operand."""

    def instruction(out: Pointer, operands: Operands) -> None:
        x = operand(operands, 0)
        for i in range(0, BLOCK, LANES):
            store(out, i, function(read(x, i)))

    instruction.__qualname__ = f"map_{function.__name__}"
    return kernel(instruction)


def _folding(join: Callable[[Lanes, Lanes], Lanes]) -> _Instruction:
    """Return an instruction that joins two or more operands, from left to right."""

    def instruction(out: Pointer, operands: Operands) -> None:
        a, b = operand(operands, 0), operand(operands, 1)
        if operands.size == 2:
            for i in range(0, BLOCK, LANES):
                store(out, i, join(read(a, i), read(b, i)))
            return
        for i in range(0, BLOCK, LANES):
            result = join(read(a, i), read(b, i))
            for k in range(2, operands.size):
                result = join(result, read(operand(operands, k), i))
            store(out, i, result)

    instruction.__qualname__ = f"fold{join.__name__}"
    return kernel(instruction)


@inline
def _identity(x: Lanes) -> Lanes:
    return x


@inline
def _square_root(x: Lanes) -> Lanes:
    """Wrap the intrinsic `sqrt` as a compiled function, like the other operations of one operand."""
    return sqrt(x)


@inline
def _times(a: Lanes, b: Lanes) -> Lanes:
    return a * b


@inline
def _quotient(a: Lanes, b: Lanes) -> Lanes:
    return a / b


@inline
def _lesser(a: Lanes, b: Lanes) -> Lanes:
    """Return the minimum, or NaN if either is."""
    return where(b != b, b, at_most(a, b))


@inline
def _greater(a: Lanes, b: Lanes) -> Lanes:
    """Return the maximum, or NaN if either is."""
    return where(b != b, b, at_least(a, b))


@inline
def _capped_times(a: Lanes, b: Lanes) -> Lanes:
    return at_most(a, 1.0) * at_most(b, 1.0)


@inline
def _capped_plus(a: Lanes, b: Lanes) -> Lanes:
    return at_most(a + b, 1.0)


copy = _mapping(_identity)
root = _mapping(_square_root)
exp = _mapping(maths.exp)
modest_exp = _mapping(maths.modest_exp)
expm1 = _mapping(maths.expm1)
log = _mapping(maths.log)
log1p = _mapping(maths.log1p)
product = _folding(_times)
capped_product = _folding(_capped_times)
capped_sum = _folding(_capped_plus)
divide = _folding(_quotient)
minimum = _folding(_lesser)
maximum = _folding(_greater)


@kernel
def total(out: Pointer, operands: Operands) -> None:
    """Add the operands, two vectors at a time. A sum's terms have no shifts, so none is read."""
    a, b = operand(operands, 0), operand(operands, 1)
    for i in range(0, BLOCK, 2 * LANES):
        j = i + LANES
        early = fma(load(b[0], i), b[1], load(a[0], i) * a[1])
        late = fma(load(b[0], j), b[1], load(a[0], j) * a[1])
        for k in range(2, operands.size):
            row, scale, _ = operand(operands, k)
            early, late = fma(load(row, i), scale, early), fma(load(row, j), scale, late)
        store(out, i, early)
        store(out, j, late)


@kernel
def dot(out: Pointer, operands: Operands) -> None:
    """Add the products of the operands, taken in pairs."""
    a, b = operand(operands, 0), operand(operands, 1)
    for i in range(0, BLOCK, LANES):
        result = read(a, i) * read(b, i)
        for k in range(2, operands.size, 2):
            result = fma(read(operand(operands, k), i), read(operand(operands, k + 1), i), result)
        store(out, i, result)


@kernel
def mix(out: Pointer, operands: Operands) -> None:
    """As `dot`, and with the same bits, for (1 - c) * a + c * b. A decision diagram is little else."""
    a, chance, b = operand(operands, 1)[0], operand(operands, 2)[0], operand(operands, 3)[0]
    for i in range(0, BLOCK, LANES):
        c = load(chance, i)
        store(out, i, fma(c, load(b, i), (1.0 - c) * load(a, i)))


@kernel
def clip(out: Pointer, operands: Operands) -> None:
    x, low, high = operand(operands, 0), operands.shifts[1], operands.shifts[2]
    for i in range(0, BLOCK, LANES):
        store(out, i, at_most(at_least(read(x, i), low), high))


@kernel
def select(out: Pointer, operands: Operands) -> None:
    """Give the third operand where the first is below the second, and the fourth elsewhere."""
    a, b = operand(operands, 0), operand(operands, 1)
    then, otherwise = operand(operands, 2), operand(operands, 3)
    for i in range(0, BLOCK, LANES):
        store(out, i, where(read(a, i) < read(b, i), read(then, i), read(otherwise, i)))


@inline
def _rounded_shift(source: Operand) -> float:
    """Return the size of a shift whose adding rounds, as in x / 3 - 1. A constant's does not."""
    _, scale, shift = source
    return abs(shift) * (scale != 0)


@kernel
def compare(out: Pointer, operands: Operands) -> None:
    """Give the third, fourth or fifth operand, as the first is below, equal to or above the second."""
    left, right = operand(operands, 0), operand(operands, 1)
    below, equal, above = operand(operands, 2), operand(operands, 3), operand(operands, 4)
    shifts = _rounded_shift(left) + _rounded_shift(right)
    for i in range(0, BLOCK, LANES):
        a, b = read(left, i), read(right, i)
        slack = at_most((absolute(a) + absolute(b) + shifts) * EQUAL, 1e300)
        if_equal = where((a == a) & (b == b), read(equal, i), math.nan)
        result = where(a > b + slack, read(above, i), if_equal)
        store(out, i, where(a < b - slack, read(below, i), result))


@kernel
def steps(out: Pointer, operands: Operands) -> None:
    """Apply a step function to the first operand. The rest are constants: value, cut, ..., value."""
    source, table = operand(operands, 0), operands.shifts
    for i in range(0, BLOCK, LANES):
        x, result = read(source, i), broadcast(table[1])
        for k in range(2, operands.size, 2):
            result = where(x < table[k], result, table[k + 1])
        store(out, i, result)


@kernel
def count_above(operands: Operands, samples: int, scratch: Pointer) -> int:
    """Count how many of the first `samples` values pass the threshold, which is the second operand."""
    x, threshold = operand(operands, 0), operands.shifts[1]
    whole = samples - samples % LANES
    counts = broadcast(0.0)
    for i in range(0, whole, LANES):
        counts = counts + where(read(x, i) > threshold, 1.0, 0.0)
    result = int(sum_lanes(counts))
    if whole < samples:
        store(scratch, 0, read(x, whole))
        for i in range(samples - whole):
            result += scratch[i] > threshold
    return result
