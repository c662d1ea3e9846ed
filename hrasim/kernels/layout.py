"""The layout of the summaries. This file is free of numba, so anything may import it."""

# The places in a series' row of moments. SPREAD is the root mean square deviation. The last two are
# the extremes of what its histogram holds, which for a comparison is the ratio.
COUNT, MEAN, SPREAD, LEAST, GREATEST, LEAST_BINNED, GREATEST_BINNED = range(7)
# Under weights, COUNT is their sum. A sample's term is its weight times its deviation from the mean, and
# these are the root of the sum of their squares, and the largest in size.
TERMS, LARGEST_TERM = 7, 8
MOMENTS = 9

WEIGHT_UNIT = 2.0**-24

EXPONENTS = 2048
OCTAVES = 2 * EXPONENTS  # one for each exponent of a float, and again for those below 0
BIN_BITS = 9  # No bin is wider than 2**-9 of its value, so quantiles hold within 0.2%.
BINS = 2**BIN_BITS

TIE = 1e-9
"""A scenario this near to the baseline, relatively, equals it."""

DIGITS = 32
"""The binary digits in a Sobol' point, and in its place in the sequence."""
