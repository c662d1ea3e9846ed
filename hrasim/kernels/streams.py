"""Random numbers by Philox4x32-10 (Salmon, Moraes, Dror and Shaw, 2011).

The key is the seed. The counter's upper half is the column's stream, a hash of its name, and its
lower half counts along the samples. So a draw depends on nothing but seed, name and sample number.

A draw is the middle of one of 2**32 equal cells, which puts no probability out by more than
1.2e-10. That would be too coarse in the tails, so within 2**-16 of 0 or 1 it takes 20 more bits.
"""

from hrasim.kernels.float_simd import LANES, Lanes, Pointer, fma, inline, kernel, lane, store
from hrasim.kernels.uint32_simd import (
    any_zero,
    halves,
    lane_numbers,
    lesser,
    signed_floats,
    swapped,
    swapped_high_products,
)
from hrasim.symbolic.opcodes import BLOCK

_Words = tuple[Lanes, Lanes, Lanes, Lanes]
_HALF = LANES // 2
_TAIL = 0.5 - 2.0**-16
_MIDDLE = 2**19
_EXTRA_COUNTERS = 2**30  # in the counter's second word, far beyond any sample number


@inline
def _round(c: _Words, key: int, number: int) -> _Words:
    """One round of Philox. Words 1 and 3 are `swapped` against 0 and 2, before and after."""
    key0 = key + number * 0x9E3779B9
    key1 = (key >> 32) + number * 0xBB67AE85
    return (
        swapped_high_products(c[2], 0xCD9E8D57) ^ (c[1] ^ key0),
        c[2] * 0xCD9E8D57,
        swapped_high_products(c[0], 0xD2511F53) ^ (c[3] ^ key1),
        c[0] * 0xD2511F53,
    )


@inline
def philox(low: Lanes, high: int, stream: int, key: int) -> _Words:
    """The four output words for counters that differ only in their `low` word."""
    zero = low ^ low
    c = (low, zero + high, zero + stream, zero + (stream >> 32))
    c = _round(_round(_round(_round(_round(c, key, 0), key, 1), key, 2), key, 3), key, 4)
    c = _round(_round(_round(_round(_round(c, key, 5), key, 6), key, 7), key, 8), key, 9)
    return c[0], swapped(c[1]), c[2], swapped(c[3])


@inline
def to_unit(word: Lanes) -> Lanes:
    """Turn words into uniform numbers: (the word, a 1, 19 zeros and a 1) / 2**53, never 0 or 1."""
    return fma(signed_floats(word ^ 0x80000000), 2.0**-32, 0.5 + 2.0**-33 + 2.0**-53)


@inline
def from_an_end(word: Lanes) -> Lanes:
    """Shift the words so that just those within 2**16 of either end are below 2**17."""
    return word + 0x10000


@kernel
def refine_tails(out: Pointer, seed: int, stream: int, first_sample: int) -> None:
    """Give 20 more random bits to each of a block's draws that is within 2**-16 of 0 or 1."""
    for i in range(BLOCK):
        if abs(out[i] - 0.5) > _TAIL:
            counter = (first_sample + i) // 32 * _HALF + i % _HALF
            extras = philox(
                lane_numbers() + counter, (counter >> 32) | _EXTRA_COUNTERS, stream, seed
            )
            out[i] += (int(lane(extras[i // _HALF % 4], 0) & 0xFFFFF) - _MIDDLE) * 2.0**-52


@kernel
def fill_uniform(out: Pointer, seed: int, stream: int, first_sample: int) -> None:
    """Fill one block of a column. Word w of counter 8k + j, for j below 8, gives sample 32k + 8w + j."""
    nearest = lane_numbers() + 2**17
    for i in range(0, BLOCK, 4 * LANES):
        a, b, c, d = philox(
            lane_numbers() + ((first_sample + i) >> 2), first_sample >> 34, stream, seed
        )
        first, third = halves(a, b)
        second, fourth = halves(c, d)
        store(out, i, to_unit(first))
        store(out, i + LANES, to_unit(second))
        store(out, i + 2 * LANES, to_unit(third))
        store(out, i + 3 * LANES, to_unit(fourth))
        nearest = lesser(
            nearest,
            lesser(lesser(from_an_end(a), from_an_end(b)), lesser(from_an_end(c), from_an_end(d))),
        )
    if any_zero(nearest >> 17):
        refine_tails(out, seed, stream, first_sample)
