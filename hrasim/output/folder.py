"""Everything that `hrasim run` leaves in its folder."""

from pathlib import Path

import xarray as xr

from hrasim.analysis.results import parts_of
from hrasim.output.exports import summary_csv
from hrasim.output.files import write_files
from hrasim.output.plots.gallery import render_plots
from hrasim.output.storage import netcdf_bytes


def write_folder(result: xr.DataTree, folder: Path) -> None:
    parts = parts_of(result)
    contents = {"result.nc": netcdf_bytes(result), "summary.csv": summary_csv(parts["bands"])}
    for plot in render_plots(parts):
        contents |= {f"{plot.name}.png": plot.png, f"{plot.name}.svg": plot.svg}
    write_files({folder / name: content for name, content in contents.items()})


def write_picture(result: xr.Dataset, path: Path) -> None:
    """The first plot of a result, in the format that the path's ending names."""
    plot = render_plots(parts_of(result))[0]
    write_files({path: plot.svg if path.suffix.lower() == ".svg" else plot.png})
