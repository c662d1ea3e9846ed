"""The files that the command line writes for a result."""

import warnings
from pathlib import Path

import xarray as xr

from hrasim.analyses.views import Views, parts_of
from hrasim.errors import StudyWarning
from hrasim.output.exports import summary_csv
from hrasim.output.files import write_files
from hrasim.output.overwriting import is_replaceable
from hrasim.output.parallel_plotting import PlottingProcess, render_plots
from hrasim.output.report.as_html import html_bytes
from hrasim.output.report.content import report_of
from hrasim.output.storage import netcdf_bytes


def write_folder(
    result: xr.DataTree,
    folder: Path,
    with_plots: bool = True,
    helper: PlottingProcess | None = None,
) -> None:
    views, bands = Views(result), parts_of(result)["bands"]
    if helper:
        helper.draw(result)
    contents = {"result.nc": netcdf_bytes(result), "summary.csv": summary_csv(bands)}
    try:
        plots = render_plots(views, helper) if with_plots else []
    except (MemoryError, OverflowError, ValueError, RuntimeError) as error:
        plots = []
        warnings.warn(
            f"The plots could not be drawn, and the rest was written. {error}", StudyWarning, 2
        )
    if not plots and (folder / "bands.png").exists():
        warnings.warn(
            f"The plots in '{folder}' are from an earlier run. Delete them.", StudyWarning, 2
        )
    contents["report.html"] = html_bytes(report_of(views, plots))
    for plot in plots:
        for name, picture in {f"{plot.name}.png": plot.png, f"{plot.name}.svg": plot.svg}.items():
            if is_replaceable(folder / name):
                contents[name] = picture
            else:
                warnings.warn(
                    f"'{folder / name}' is not a plot as hrasim wrote it, so it was kept in place "
                    "of this run's. Move it away, and run again.",
                    StudyWarning,
                    2,
                )
    write_files({folder / name: content for name, content in contents.items()})


def write_picture(result: xr.Dataset, path: Path) -> None:
    """The first plot of a result, in the format that the path's ending names."""
    plot = render_plots(Views(result))[0]
    write_files({path: plot.svg if path.suffix.lower() == ".svg" else plot.png})
