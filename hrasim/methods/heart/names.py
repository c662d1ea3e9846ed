"""The EPCs, and the ways in which they and the generic tasks are written."""

import functools

from hrasim.format.name_matching import PrintedNames
from hrasim.format.names import Names
from hrasim.methods.tables import packaged_rows


@functools.cache
def epc_rows() -> dict[str, dict[str, str]]:
    return {row["number"]: row for row in packaged_rows(__package__, "epcs.csv")}


@functools.cache
def printed_names() -> dict[str, str]:
    """The EPC's number or the generic task's letter, for each way to write one."""
    names = {row["printed"]: row["name"] for row in packaged_rows(__package__, "printed-names.csv")}
    for number, row in epc_rows().items():
        names |= dict.fromkeys([row["name"], f"EPC {number}", f"m-EPC {number}"], number)
    for row in packaged_rows(__package__, "generic-tasks.csv"):
        names |= dict.fromkeys([f"GTT {row['code']}", f"Type {row['code']}"], row["code"])
    return names


@functools.lru_cache(maxsize=1024)
def epc_names(numbers: tuple[str, ...] | None = None) -> Names:
    """All the EPCs, or those of one step."""
    if numbers is None:
        return PrintedNames("EPC", epc_rows(), printed_names())
    return epc_names().among("EPC of this step", numbers)
