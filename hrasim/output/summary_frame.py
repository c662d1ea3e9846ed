"""A result as one flat table."""

import pandas as pd
import xarray as xr

from hrasim.analyses.presenter import presenters
from hrasim.analyses.registry import part_name
from hrasim.analyses.simulate.view import Bands
from hrasim.analyses.views import Views, parts_of
from hrasim.parts.accidents.consequences import NOT_MODELLED, unmodelled_totals
from hrasim.results.about import Result

_ACROSS = ("quantile", "limit")


def summary(result: Result) -> pd.DataFrame:
    """Lay a result's main variables out as a table, with every digit.

    Parameters
    ----------
    result : xarray.Dataset or xarray.DataTree
        From any analysis, or one part of a run. A whole run gives its bands.

    Returns
    -------
    pandas.DataFrame
        For bands, a row for each scenario and output, with columns such as ``mean`` and ``band_0.95``.
        Other results have a row for each factor, lever, step or option too. If a total
        such as ``pll`` is 0 only because no outcome gives it a number, a column ``note`` says so.

    Examples
    --------
    >>> import hrasim
    >>> study = hrasim.load_study({"tasks": [{"id": "moor", "hep": {"uniform": [0, 0.2]}}]})
    >>> round(float(hrasim.summary(hrasim.simulate(study)).loc[("baseline", "moor"), "band_0.95"]), 2)
    0.19
    """
    views = Views(result)
    kind = Bands if Bands in views else presenters(views)[0].view_type
    parts = parts_of(result)
    data = parts.get(part_name(kind.analysis), next(iter(parts.values())))
    dims = next((data[name].dims for name in kind.main_variables if name in data), ())
    columns = {
        name: coordinate
        for name, coordinate in data.coords.items()
        if str(name).endswith(("_title", "_unit"))
        and coordinate.dims
        and set(coordinate.dims) <= set(dims)
    }
    for name, variable in data.data_vars.items():
        others = [dim for dim in variable.dims if dim not in dims]
        if not others:
            columns[name] = variable
        elif len(others) == 1 and others[0] in _ACROSS:
            columns |= {
                f"{name}_{label}": variable.sel({others[0]: label})
                for label in variable[others[0]].values
            }
    unmodelled = unmodelled_totals(views.study.document)
    if "output" in dims and (is_unmodelled := data["output"].isin(unmodelled)).any():
        columns["note"] = xr.where(is_unmodelled, NOT_MODELLED, "")
    flat = xr.Dataset(
        {name: column.variable for name, column in columns.items()},
        {dim: data[dim].variable for dim in dims},
    )
    return (
        flat.to_dataframe(dims)
        if dims
        else pd.DataFrame([{name: column.item() for name, column in flat.items()}])
    )
