"""Sobol' points with a nested scramble, made by hashing as Burley (2020) does, with Vegdahl's hash.

A sample's number holds its scramble above its place in the sequence. Words are kept with their bits
reversed, so that a multiplication lets each digit act only on the finer ones.
"""

from hrasim.kernels.float_simd import LANES, Pointer, advance, kernel, lane, lowest_set_bit, store
from hrasim.kernels.layout import DIGITS
from hrasim.kernels.streams import from_an_end, philox, refine_tails, to_unit
from hrasim.kernels.uint32_simd import any_zero, lane_numbers, lesser, load_words, reversed_bits
from hrasim.symbolic.opcodes import BLOCK

_KEY_COUNTERS = 2**29  # in the counter's second word, which no draw reaches
_LANE_BITS = LANES.bit_length() - 1


@kernel
def fill_sobol(
    out: Pointer, seed: int, stream: int, first_sample: int, directions: Pointer
) -> None:
    """Fill one block of a column with scrambled Sobol' points.

    `directions` has a direction number for each digit, and then the first points, one for each
    lane.
    """
    keys = philox(lane_numbers() + (first_sample >> DIGITS), _KEY_COUNTERS, stream, seed)
    shift, factor = lane(keys[0], 0), lane(keys[2], 0) | 1
    points, rest = load_words(advance(directions, DIGITS)), first_sample % 2**DIGITS
    while rest:
        points = points ^ directions[lowest_set_bit(rest)]
        rest &= rest - 1
    nearest = lane_numbers() + 2**17
    for k in range(BLOCK // LANES):  # In Gray code, each step changes one digit.
        x = points ^ (points * 0x3D20ADEA)
        x = (x + shift) * factor
        x = x ^ (x * 0x05526C56)
        x = reversed_bits(x ^ (x * 0x53A22864))
        store(out, (k ^ (k >> 1)) * LANES, to_unit(x))
        nearest = lesser(nearest, from_an_end(x))
        points = points ^ directions[_LANE_BITS + lowest_set_bit(k + 1)]
    if any_zero(nearest >> 17):
        refine_tails(out, seed, stream, first_sample)
