"""Whose code estimates Sobol indices and Morris's statistics: SALib's, unless the design is too large.

The limits come from `python -m benchmarks estimators`. They look only at the size of one output's
design, so that neither the machine nor the other outputs can change a bit of its result.
"""

import importlib
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

from hrasim.engine.program_runner import prepare_kernels

SALIB, HRASIM = "SALib", "hrasim"

MOST_SOBOL_FACTORS = 100
MOST_SECOND_ORDER_FACTORS = 32
MOST_MORRIS_NUMBERS = 2**20


def sobol_estimator(factors: int, second_order: bool) -> str:
    """SALib loops in Python over the factors, and over their pairs, for every scramble."""
    most = MOST_SECOND_ORDER_FACTORS if second_order else MOST_SOBOL_FACTORS
    return SALIB if factors <= most else HRASIM


def morris_estimator(trajectories: int, factors: int, columns: int) -> str:
    """SALib holds every column of every point, several times over."""
    return SALIB if trajectories * (factors + 1) * columns <= MOST_MORRIS_NUMBERS else HRASIM


def estimator_attribute(used: Iterable[str | None]) -> str | None:
    """Name those that ran. None stands for an output that needed no estimate."""
    return " and ".join(sorted(set(filter(None, used)))) or None


@contextmanager
def importing_salib() -> Iterator[None]:
    """Import SALib on another thread, while the block runs kernels, which release the GIL."""
    # numba imports parts of SciPy too, and two threads must not do so at once.
    prepare_kernels(meanwhile=_import_salib)
    with ThreadPoolExecutor(1, "hrasim-import") as pool:
        pool.submit(_import_salib)
        yield


def _import_salib() -> None:
    with suppress(ImportError):  # The analysis that needs it imports it again, and fails then.
        importlib.import_module("hrasim.analyses.common.sensitivity.salib_calls")
