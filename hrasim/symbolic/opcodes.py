"""The instruction set, and the sizes that programs and kernels agree on."""

from enum import IntEnum

BLOCK = 512
"""Samples in a row of the workspace. One instruction works through one row."""

STRIDE = BLOCK + 8
"""Distance between rows. The extra cache line keeps rows out of each other's cache sets."""


EQUAL = 2.0**-48
"""Numbers that differ by this much of their size are equal, as 0.1 + 0.2 is to 0.3."""


class Op(IntEnum):
    """What an instruction does with its operands, each of which is `row * scale + shift`."""

    UNIT = 0  # a column of the unit cube
    SUM = 1
    PRODUCT = 2
    DOT = 3  # a*b + c*d + ...
    MINIMUM = 4
    MAXIMUM = 5
    DIVIDE = 6
    CLIP = 7  # x, constant low, constant high
    SELECT = 8  # c if a < b else d
    STEPS = 9  # x, then constants: value, cut, value, cut, ..., value
    TRAPEZOID = 10  # inverse CDF: u, then the four constant corners
    SPLINE = 11  # a tabulated function of a normal score, then a 0 for the layout to fill
    EXP = 12
    EXPM1 = 13
    LOG = 14
    LOG1P = 15
    NDTRI = 16
    STORE = 17  # copy to a row of the output
    COUNT = 18  # count the samples above a constant
    CAPPED_PRODUCT = 19  # min(a, 1) * min(b, 1)
    CAPPED_SUM = 20  # min(a + b, 1)
    SQRT = 21
    COMPARE = 22  # c, d or e, as a is below, equal to or above b. NaN if a or b is.
    MODEST_EXP = 23  # EXP, where the exponent is known to be too small to overflow
    MIX = 24  # DOT, where it is (1 - c) * a + c * b of rows that are not scaled
