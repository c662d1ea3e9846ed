"""Random numbers by Philox4x32-10 (Salmon, Moraes, Dror and Shaw, 2011).

The key is the seed. The counter's upper half is the column's stream, a hash of its name, and its
lower half counts along the samples. So a draw depends on nothing but seed, name and sample number.

A draw is the middle of one of 2**32 equal cells, which puts no probability out by more than
1.2e-10. That would be too coarse in the tails, so within 2**-16 of 0 or 1 it takes 20 more bits.
"""

from hrasim.kernels.lanes import (
    LANES,
    Lanes,
    Pointer,
    absolute,
    advance,
    at_least,
    flags,
    from_bits,
    half_lane_numbers,
    inline,
    kernel,
    lane,
    load,
    store,
)
from hrasim.symbolic.opcodes import BLOCK

_WIDTH = LANES // 2
_TAIL = 0.5 - 2.0**-16
_MIDDLE = 2**19
_EXTRA_COUNTERS = 2**62  # far beyond any sample number
_LOW = 0xFFFFFFFF
_ONE_BITS = 0x3FF0000000000000


@inline
def _round(
    c: tuple[Lanes, Lanes, Lanes, Lanes], key: int, number: int
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Each word sits in the low half of a 64-bit lane. The high half holds rubbish."""
    first = (c[0] & _LOW) * 0xD2511F53
    second = (c[2] & _LOW) * 0xCD9E8D57
    key0 = key + number * 0x9E3779B9
    key1 = (key >> 32) + number * 0xBB67AE85
    return (second >> 32) ^ (c[1] ^ key0), second, (first >> 32) ^ (c[3] ^ key1), first


@inline
def philox(counter: Lanes, stream: int, key: int) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """The four output words, each in the low half of its lanes."""
    zero = counter & 0
    c = (counter, counter >> 32, zero + stream, zero + (stream >> 32))
    c = _round(_round(_round(_round(_round(c, key, 0), key, 1), key, 2), key, 3), key, 4)
    return _round(_round(_round(_round(_round(c, key, 5), key, 6), key, 7), key, 8), key, 9)


@inline
def _to_unit(word: Lanes, extra: Lanes) -> Lanes:
    """(The word, then 20 extra bits, then a 1) / 2**53, which is never 0 or 1."""
    return from_bits(((word & _LOW) << 20) | (extra | _ONE_BITS)) - (1 - 2.0**-53)


@kernel
def _refine_tails(out: Pointer, counters: Lanes, seed: int, stream: int) -> None:
    extras = philox(counters | _EXTRA_COUNTERS, stream, seed)
    for k in range(4):
        for j in range(_WIDTH):
            if abs(out[k * _WIDTH + j] - 0.5) > _TAIL:
                out[k * _WIDTH + j] += (int(lane(extras[k] & 0xFFFFF, j)) - _MIDDLE) * 2.0**-52


@kernel
def fill_uniform(out: Pointer, seed: int, stream: int, first_sample: int) -> None:
    """Word w of counter 8k + j, for j below 8, gives sample 32k + 8w + j."""
    for i in range(0, BLOCK, 4 * _WIDTH):
        counters = half_lane_numbers() + ((first_sample + i) >> 2)
        words = philox(counters, stream, seed)
        for k in range(4):
            store(out, i + k * _WIDTH, _to_unit(words[k], _MIDDLE))
        if flags(
            at_least(absolute(load(out, i) - 0.5), absolute(load(out, i + LANES) - 0.5)) > _TAIL
        ):
            _refine_tails(advance(out, i), counters, seed, stream)
