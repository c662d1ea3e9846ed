"""Save results as netCDF, and open them again."""

import io
import os
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from hrasim.errors import StudyError, quoted
from hrasim.format.files import missing_file
from hrasim.output.checksum import fails_checksum, with_checksum
from hrasim.output.files import write_files
from hrasim.output.swap import finish_swap
from hrasim.results.about import RESULT_FORMAT, Result


def save_result(result: Result, path: str | os.PathLike[str]) -> None:
    """Write a result as netCDF, with a checksum. If that fails, a file already there stays whole.

    Parameters
    ----------
    result : xarray.Dataset or xarray.DataTree
        From any analysis, with its attributes.
    path : str or path

    Returns
    -------
    None

    Examples
    --------
    >>> import hrasim
    >>> import pathlib, tempfile
    >>> study = hrasim.load_study({"tasks": [{"id": "moor", "hep": {"uniform": [0, 0.2]}}]})
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     hrasim.save_result(hrasim.evaluate(study), pathlib.Path(folder, "moor.nc"))
    ...     hrasim.open_result(pathlib.Path(folder, "moor.nc"))["point"].item()
    0.1
    """
    if not isinstance(result, Result) or "hrasim_version" not in result.attrs:
        raise StudyError("This is not a hrasim result, or its attributes were dropped. Keep them.")
    write_files({Path(path): netcdf_bytes(result)})


def netcdf_bytes(result: Result) -> bytes:
    tree = result if isinstance(result, xr.DataTree) else xr.DataTree(result)
    buffer = io.BytesIO()
    tree.map_over_datasets(_for_writing).to_netcdf(buffer, engine="h5netcdf")
    return with_checksum(buffer.getvalue())


def _for_writing(dataset: xr.Dataset) -> xr.Dataset:
    """An empty array of objects would be written as numbers."""
    empty = {
        k: v.astype(str) for k, v in dataset.variables.items() if v.dtype == object and not v.size
    }
    return _replaced(dataset, empty)


def open_result(path: str | os.PathLike[str]) -> Any:
    """Read a saved result whole. A damaged file is refused.

    Parameters
    ----------
    path : str or path

    Returns
    -------
    xarray.Dataset or xarray.DataTree
        A tree if `run` made it.

    Examples
    --------
    >>> import hrasim
    >>> import pathlib, tempfile
    >>> study = hrasim.load_study({"tasks": [{"id": "moor", "hep": {"uniform": [0, 0.2]}}]})
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     hrasim.save_result(hrasim.evaluate(study), pathlib.Path(folder, "moor.nc"))
    ...     hrasim.open_result(pathlib.Path(folder, "moor.nc"))["point"].item()
    0.1
    """
    _check_whole(Path(path))
    foreign = f"'{path}' is not a hrasim result, or it is damaged. Give a file that hrasim wrote."
    try:
        with xr.open_datatree(
            Path(path), engine="h5netcdf", decode_times=False, phony_dims="sort"
        ) as tree:
            if not {"hrasim_version", "format", "study"} <= set(tree.attrs):
                raise StudyError(foreign)
            if str(tree.attrs["format"]) != str(RESULT_FORMAT):
                raise StudyError(
                    f"'{path}' has result format {quoted(tree.attrs['format'])}, from hrasim "
                    f"{tree.attrs['hrasim_version']}. This one reads format {RESULT_FORMAT}: upgrade."
                )
            loaded = tree.load().map_over_datasets(_as_computed)
    except StudyError:
        raise
    except Exception as error:  # HDF5 has many ways to refuse a file.
        raise StudyError(foreign) from error
    return loaded if loaded.children else loaded.to_dataset()


def _check_whole(path: Path) -> None:
    try:
        if not path.exists():
            finish_swap(path.parent)
        if not path.exists():
            message = missing_file(path)
            raise StudyError(message[0].upper() + message[1:])
        if not path.is_file():
            raise StudyError(f"'{path}' is not a file. Give a result, such as a run's result.nc.")
        with path.open("rb") as file:
            damaged = fails_checksum(file)
    except OSError as error:
        raise StudyError(
            f"Cannot read '{path}': {error.strerror}. Check its name and permissions."
        ) from None
    if damaged:
        raise StudyError(
            f"'{path}' is damaged: it does not match the checksum that it was saved with. "
            "Use another copy, or run the study again."
        )


def _as_computed(dataset: xr.Dataset) -> xr.Dataset:
    """Text of a fixed width, or with its encoding kept, could be cut short later."""
    text = {k: v.astype(object) for k, v in dataset.variables.items() if v.dtype.kind in "UT"}
    plain = {k: v.item() if isinstance(v, np.generic) else v for k, v in dataset.attrs.items()}
    return _replaced(dataset, text).assign_attrs(plain)


def _replaced(dataset: xr.Dataset, variables: dict[Any, xr.Variable]) -> xr.Dataset:
    new = {name: (variable.dims, variable.values) for name, variable in variables.items()}
    coords = {name: new.pop(name) for name in variables if name in dataset.coords}
    return dataset.assign_coords(coords).assign(new).drop_encoding()
