"""Save results as netCDF, and open them again."""

import os
import tempfile
import threading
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

_NETCDF_LOCK = threading.Lock()
"""The netCDF C library is not thread-safe, and xarray's lock does not cover attributes or groups."""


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
    """Return the content of a result's file: netCDF, and then its checksum."""
    tree = result if isinstance(result, xr.DataTree) else xr.DataTree(result)
    tree = tree.map_over_datasets(_with_empty_objects_as_text)
    # A file that netCDF builds in memory forgets the order of its groups, and cannot be extended.
    try:
        with _NETCDF_LOCK, tempfile.TemporaryDirectory(dir=_temporary_folder()) as folder:
            path = Path(folder, "result.nc")
            tree.to_netcdf(path, engine="netcdf4")
            content = path.read_bytes()
    except (OSError, RuntimeError) as error:  # netCDF reports a full disk as a RuntimeError.
        raise StudyError(
            f"Cannot write the result in the temporary folder: {error}. Free some space there, "
            "or set TMPDIR to another folder."
        ) from error
    return with_checksum(content)


def _temporary_folder() -> str:
    """Return a folder for temporary files in which netCDF can write.

    On Windows it cannot if the path is not ASCII, and the usual folder has the user's name in it.
    """
    usual = tempfile.gettempdir()
    return usual if usual.isascii() else os.environ.get("PROGRAMDATA", usual)


def _with_empty_objects_as_text(dataset: xr.Dataset) -> xr.Dataset:
    """Give empty arrays of objects the type of text, as xarray would write them as numbers."""
    empty = {
        name: variable.astype(str)
        for name, variable in dataset.variables.items()
        if variable.dtype == object and not variable.size
    }
    return _with_variables(dataset, empty)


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
    content = _checked_content(Path(path))
    foreign = f"'{path}' is not a hrasim result, or it is damaged. Give a file that hrasim wrote."
    try:
        # Given a path, netCDF would rewrite its backslashes, and might take it for a URL.
        with _NETCDF_LOCK, xr.open_datatree(content, engine="netcdf4", decode_times=False) as tree:
            if not {"hrasim_version", "format", "study"} <= set(tree.attrs):
                raise StudyError(foreign)
            if str(tree.attrs["format"]) != str(RESULT_FORMAT):
                raise StudyError(
                    f"'{path}' has result format {quoted(tree.attrs['format'])}, from hrasim "
                    f"{tree.attrs['hrasim_version']}. This one reads format {RESULT_FORMAT}: upgrade."
                )
            # DataTree.load skips a variable that has the name of a group, as `point` does.
            loaded = tree.map_over_datasets(lambda part: _with_python_types(part.compute()))
    except StudyError:
        raise
    except Exception as error:  # HDF5 has many ways to refuse a file.
        raise StudyError(foreign) from error
    return loaded if loaded.children else loaded.to_dataset()


def _checked_content(path: Path) -> bytes:
    """Read a saved result's bytes, and refuse them if they fail their checksum."""
    try:
        if not path.exists():
            finish_swap(path.parent)
        if not path.exists():
            message = missing_file(path)
            raise StudyError(message[0].upper() + message[1:])
        if not path.is_file():
            raise StudyError(f"'{path}' is not a file. Give a result, such as a run's result.nc.")
        content = path.read_bytes()
    except OSError as error:
        raise StudyError(
            f"Cannot read '{path}': {error.strerror}. Check its name and permissions."
        ) from None
    if fails_checksum(content):
        raise StudyError(
            f"'{path}' is damaged: it does not match the checksum that it was saved with. "
            "Use another copy, or run the study again."
        )
    return content


def _with_python_types(dataset: xr.Dataset) -> xr.Dataset:
    """Turn text arrays into arrays of `str`, and NumPy's scalar attributes into Python's.

    Text of a fixed width would be cut short if something longer were assigned to it.
    """
    text = {
        name: variable.astype(object)
        for name, variable in dataset.variables.items()
        if variable.dtype.kind in "UT"
    }
    scalars = {
        name: value.item() for name, value in dataset.attrs.items() if isinstance(value, np.generic)
    }
    return _with_variables(dataset, text).assign_attrs(scalars)


def _with_variables(dataset: xr.Dataset, variables: dict[Any, xr.Variable]) -> xr.Dataset:
    """Replace some variables or coordinates by name, and forget how any were stored."""
    replacements = {name: (variable.dims, variable.values) for name, variable in variables.items()}
    coordinates = {name: new for name, new in replacements.items() if name in dataset.coords}
    data = {name: new for name, new in replacements.items() if name not in dataset.coords}
    return dataset.assign_coords(coordinates).assign(data).drop_encoding()
