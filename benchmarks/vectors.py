"""Check that the kernels' arithmetic is done on vectors, by reading their machine code."""

import re
from collections.abc import Iterator

import numba

from hrasim.kernels.compiled import _ENTRY_POINTS
from hrasim.kernels.interpreter import run_program


def vectors() -> Iterator[list[str]]:
    """Scalar operations remain for work done once a row, and for the spline's table look-up."""
    [code] = (
        numba.njit(_ENTRY_POINTS[run_program], error_model="numpy")(run_program)
        .inspect_asm()
        .values()
    )
    packed, scalar = (
        len(re.findall(rf"\sv?(?:add|sub|mul|div|sqrt|min|max|fn?m(?:add|sub)\d+){kind}\s", code))
        for kind in ("pd", "sd")
    )
    assert packed > 10 * scalar, "the interpreter is not vectorised, or this is not x86-64"
    yield ["Floating-point instructions in the interpreter", "Count"]
    yield ["on vectors", str(packed)]
    yield ["on scalars", str(scalar)]
