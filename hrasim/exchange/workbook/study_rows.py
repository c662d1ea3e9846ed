"""From a study's plain data to rows. Each sheet takes what it can hold, and settings take the rest."""

from typing import Any

from hrasim.exchange.workbook import setting_rows, task_and_assessment_rows
from hrasim.exchange.workbook.contents import SheetContent, Unwritten
from hrasim.exchange.workbook.layout import NODE_TABLES, ORDER, SECTION_SHEETS
from hrasim.exchange.workbook.node_tables import node_tables_sheet
from hrasim.exchange.workbook.section_rows import section_sheet
from hrasim.format.keys import PATH
from hrasim.format.paths import id_of, mapping_at, written_out
from hrasim.format.slots import Slot
from hrasim.methods.base import Method
from hrasim.parts.quantities import in_full
from hrasim.study.keys import STUDY


def sheets_of(document: dict[str, Any], method: Method) -> dict[str, SheetContent]:
    study = _in_full_form(document, STUDY)
    del study["format"]
    quantities = mapping_at(study, ("quantities",))
    quantities |= {name: in_full(quantity) for name, quantity in quantities.items()}
    own_tables = setting_rows.own_table_sheets(study)
    unwritten = Unwritten(study)
    sheets = {
        "Tasks": task_and_assessment_rows.tasks_sheet(unwritten, method),
        "Conditions": task_and_assessment_rows.conditions_sheet(unwritten, method),
        "Judgements": task_and_assessment_rows.judgements_sheet(unwritten, method),
        "Influence": task_and_assessment_rows.influence_sheet(unwritten, method),
        "Comparisons": task_and_assessment_rows.comparisons_sheet(unwritten, method),
        NODE_TABLES: node_tables_sheet(unwritten),
        "Method": setting_rows.method_sheet(unwritten, method),
        "Variants": setting_rows.variants_sheet(unwritten, method),
    }
    for name, section in SECTION_SHEETS.items():
        sheets[name] = section_sheet(unwritten, section, method)
    sheets["Changes"] = setting_rows.changes_sheet(unwritten)
    sheets["Study"] = setting_rows.study_sheet(unwritten, method)
    return {name: sheets[name] for name in ORDER} | own_tables


def _in_full_form(value: Any, slot: Slot) -> Any:
    """Return a copy with short forms written out, and without keys that hold nothing.

    A thing that is only a name gets an empty mapping. What a variant sets is left as it is.
    """
    if slot.key.refers_to == PATH:
        return value
    if not isinstance(value, list) or all(map(id_of, value)):
        value = written_out(value, slot)
    if isinstance(value, list):
        return [_in_full_form(item, slot.entry) for item in value]
    if not isinstance(value, dict):
        return value
    return {
        key: {} if child is None else _in_full_form(child, slot.child(key))
        for key, child in value.items()
        if child is not None or slot.key.defines
    }
