"""Random numbers by Philox4x32-10 (Salmon, Moraes, Dror and Shaw, 2011).

The key is the seed. The counter's upper half is the column's stream, a hash of its name, and its
lower half counts along the samples. So a draw depends on nothing but seed, name and sample number.
"""

from hrasim.kernels.lanes import (
    LANES,
    Lanes,
    Pointer,
    from_bits,
    half_lane_numbers,
    inline,
    kernel,
    store,
)
from hrasim.symbolic.opcodes import BLOCK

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
def philox(counter: Lanes, stream: int, key: int) -> tuple[Lanes, Lanes]:
    """The four output words, as words 0 and 1 and words 2 and 3, the first of each on top."""
    zero = counter & 0
    c = (counter, counter >> 32, zero + stream, zero + (stream >> 32))
    c = _round(_round(_round(_round(_round(c, key, 0), key, 1), key, 2), key, 3), key, 4)
    c = _round(_round(_round(_round(_round(c, key, 5), key, 6), key, 7), key, 8), key, 9)
    return (c[0] << 32) | (c[1] & _LOW), (c[2] << 32) | (c[3] & _LOW)


@inline
def _to_unit(bits: Lanes) -> Lanes:
    """(The top 52 bits + 1/2) / 2**52, which is never 0 or 1."""
    return from_bits((bits >> 12) | _ONE_BITS) - (1 - 2.0**-53)


@kernel
def fill_uniform(out: Pointer, seed: int, stream: int, first_sample: int) -> None:
    """Counter 8k + j, for j below 8, gives the samples 16k + j and 16k + 8 + j."""
    for i in range(0, BLOCK, LANES):
        early, late = philox(half_lane_numbers() + ((first_sample + i) >> 1), stream, seed)
        store(out, i, _to_unit(early))
        store(out, i + LANES // 2, _to_unit(late))
