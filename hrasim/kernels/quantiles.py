"""Instructions for inverse CDFs."""

import math

from hrasim.kernels.float_simd import (
    LANES,
    Lanes,
    Pointer,
    absolute,
    advance,
    as_integers,
    at_least,
    at_most,
    flags,
    fma,
    inline,
    kernel,
    load,
    load_half,
    lowest_set_bit,
    polynomial,
    set_bits,
    sqrt,
    store,
    where,
)
from hrasim.kernels.maths import log
from hrasim.kernels.operands import Operands, operand, read
from hrasim.symbolic.opcodes import BLOCK, STRIDE
from hrasim.symbolic.spline import REACH, TERMS

# Numerators and denominators of the inverse normal CDF. C to F, for the tail and the far tail, are
# Wichura's (1988, algorithm AS 241). A and B have his form, refitted by least squares so that the
# cheap centre covers 97% of samples, not 85%. Their relative error is below 1e-11.
# fmt: off
_A = (4.474413149630918, 641.3714403764147, 32318.083286038483, 699952.2410199983,
      6508979.151200134, 23291429.917573545, 24623611.182191014, 3430883.497495028)
_B = (1.0, 153.76080902948664, 8487.553418197731, 207683.59425701943, 2286716.0980619774,
      10467265.92291807, 16505413.433711078, 5650801.5463123135)
_C = (1.42343711074968357734e0, 4.63033784615654529590e0, 5.76949722146069140550e0,
      3.64784832476320460504e0, 1.27045825245236838258e0, 2.41780725177450611770e-1,
      2.27238449892691845833e-2, 7.74545014278341407640e-4)
_D = (1.0, 2.05319162663775882187e0, 1.67638483018380384940e0, 6.89767334985100004550e-1,
      1.48103976427480074590e-1, 1.51986665636164571966e-2, 5.47593808499534494600e-4,
      1.05075007164441684324e-9)
_E = (6.65790464350110377720e0, 5.46378491116411436990e0, 1.78482653991729133580e0,
      2.96560571828504891230e-1, 2.65321895265761230930e-2, 1.24266094738807843860e-3,
      2.71155556874348757815e-5, 2.01033439929228813265e-7)
_F = (1.0, 5.99832206555887937690e-1, 1.36929880922735805310e-1, 1.48753612908506148525e-2,
      7.86869131145613259100e-4, 1.84631831751005468180e-5, 1.42151175831644588870e-7,
      2.04426310338993978564e-15)
# fmt: on
_CENTRE = 0.485
_LAST_BIT = -(2**63)


@inline
def _normal_tail(p: Lanes) -> Lanes:
    """Return the inverse normal CDF, for probabilities in either tail."""
    r = sqrt(0.0 - log(at_most(p, 1.0 - p)))
    z = polynomial(r - 1.6, _C) / polynomial(r - 1.6, _D)
    if flags(r > 5.0):
        far = where(r < math.inf, polynomial(r - 5.0, _E) / polynomial(r - 5.0, _F), r)
        z = where(r > 5.0, far, z)
    return where(p < 0.5, 0.0 - z, z)


@kernel
def ndtri(out: Pointer, operands: Operands) -> None:
    """The inverse normal CDF. The few samples in the costly tails are gathered and done apart."""
    source = operand(operands, 0)
    tails, places = advance(operands.work, STRIDE), as_integers(advance(operands.work, 2 * STRIDE))
    row, found = source[0], 0
    if source[1] != 1 or source[2] != 0:
        row = out
        for i in range(0, BLOCK, LANES):
            store(out, i, read(source, i))
    for start in range(0, BLOCK, 64):
        outside = 0
        for i in range(0, 64, LANES):
            outside |= flags(absolute(load(row, start + i) - 0.5) > _CENTRE) << i
        found = _note_places(outside, start, places, found)
    for i in range(found):
        tails[i] = row[places[i]]
    for i in range(found, found + -found % (LANES // 2)):
        tails[i] = 0.01  # Spare lanes must not lead down a slow path.
    for i in range(0, found, LANES // 2):
        store(tails, i, _normal_tail(load_half(tails, i)))
    for i in range(0, BLOCK, LANES):
        q = load(row, i) - 0.5
        r = _CENTRE**2 - q * q
        store(out, i, q * polynomial(r, _A) / polynomial(r, _B))
    for i in range(found):
        out[places[i]] = tails[i]


@inline
def _note_places(chosen: int, start: int, places: Pointer, found: int) -> int:
    """Append to `places` the sample of each bit set in `chosen`, where bit 0 is sample `start`.

    `found` is how many places there are so far. Return how many there then are.
    """
    goal = found + set_bits(chosen)
    while True:  # Four at a time, and perhaps too many, since a loop's end is hard to predict.
        for k in range(4):
            places[found + k] = start + lowest_set_bit(chosen | _LAST_BIT)
            chosen &= chosen - 1
        found += 4
        if not chosen:
            return goal


@kernel
def trapezoid(out: Pointer, operands: Operands) -> None:
    """The inverse CDF of a trapezoid, at the first operand. The other four are its corners."""
    source, corners = operand(operands, 0), operands.shifts
    a, b, c, d = corners[1], corners[2], corners[3], corners[4]
    span = (d - a) + (c - b)
    rise, fall = (b - a) / span, (d - c) / span
    for i in range(0, BLOCK, LANES):
        u = read(source, i)
        rising = u < rise
        root = sqrt(where(rising, u * rise, (1.0 - u) * fall))
        upper = fma(root, -span, d)
        if b < c:
            upper = where(1.0 - u < fall, upper, fma(u - rise, span / 2, b))
        store(out, i, at_most(at_least(where(rising, fma(root, span, a), upper), a), d))


@kernel
def spline(out: Pointer, operands: Operands, splines: Pointer) -> None:
    """Evaluate a spline at the first operand. The second holds its place in `splines`, and its pieces."""
    source = operand(operands, 0)
    table, pieces = advance(splines, operands.offsets[1]), operands.scales[1]
    for i in range(0, BLOCK, LANES):
        position = fma(read(source, i), pieces / (2 * REACH), pieces / 2)
        store(out, i, at_most(where(position > 0.0, position, 0.0), pieces - 1e-6))
    for i in range(BLOCK):
        piece = int(out[i])
        t, c = out[i] - piece, advance(table, piece * TERMS)
        out[i] = (c[0] + t * c[1]) + t * t * ((c[2] + t * c[3]) + t * t * (c[4] + t * c[5]))
