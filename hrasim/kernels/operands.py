"""How an instruction finds and reads its operands."""

from typing import NamedTuple, TypeAlias

from hrasim.kernels.float_simd import Lanes, Pointer, advance, fma, inline, load

Operand: TypeAlias = tuple[Pointer, float, float]
"""A row of the workspace, a scale and a shift."""


class Operands(NamedTuple):
    """One instruction's stretch of the program's operand arrays."""

    work: Pointer
    offsets: Pointer
    scales: Pointer
    shifts: Pointer
    size: int


@inline
def operand(operands: Operands, k: int) -> Operand:
    return advance(operands.work, operands.offsets[k]), operands.scales[k], operands.shifts[k]


@inline
def read(source: Operand, i: int) -> Lanes:
    """Return the operand's lanes from sample i on, scaled and shifted."""
    row, scale, shift = source
    return fma(load(row, i), scale, shift)
