"""Keep a short process from importing what it will not use."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def without_dask() -> Iterator[None]:
    """Where Dask is installed, xarray imports it only to learn that our arrays are not Dask's."""
    hidden = (
        []
        if "xarray" in sys.modules
        else [name for name in ("dask", "distributed") if name not in sys.modules]
    )
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    try:
        yield
    finally:
        for name in hidden:
            del sys.modules[name]
