"""Which sheets a study's workbook has, and what its settings are called.

Nearly all follows from the declared keys. What is listed here is what saved workbooks rely on,
so that no new key can take one of their names. A new part needs no entry.
"""

from hrasim.format.keys import Cell
from hrasim.format.names import Names, squashed
from hrasim.format.paths import Route, route_text
from hrasim.sheets.headers import REMARKS
from hrasim.sheets.layouts import settings
from hrasim.sheets.layouts.settings import SettingsSheet
from hrasim.sheets.sections import Keys, StudySection, plain_keys, sections_of
from hrasim.study.keys import STUDY

READ_ME, LISTS, NODE_TABLES = "Read me", "Lists", "Node tables"
FIRST_SHEETS = (
    "Study", "Method", "Tasks", "Conditions", "Experts", "Judgements", "Scenarios", "Effects",
    "Changes", "Situations", "Accidents", "Outcomes", "Evidence", "Quantities", "Correlations",
    "Influence", "Comparisons", "Terms", "Variants", "Sources",
)  # fmt: skip
"""Those that every layout has had. A user's own sheet may have the name of any later one."""
_SHEET_ALIASES = {"options": "Scenarios", "context": "Conditions"}
_SPECIAL_SHEETS: dict[str, list[Keys]] = {
    "Study": [("format",)],
    "Method": [("method",)],
    "Tasks": [("tasks",)],
    "Conditions": [("context",), ("situations", "context")],
    "Judgements": [("experts", "context"), ("experts", "tasks")],
    "Changes": [],
    "Influence": [("experts", "influence")],
    "Comparisons": [("comparisons",)],
    "Variants": [("variants",)],
    NODE_TABLES: [],
}
"""The sheets that are not one section's, with the keys that therefore get no sheet of their own."""
_HELD_BY_SPECIAL_SHEETS = {keys for held in _SPECIAL_SHEETS.values() for keys in held}
_NESTED_WITH_FIRST_CLAIM = (("accidents", "outcomes"), ("scenarios", "effects"))
_WITH_SHORT_NAMES = ("title", "headline", "about", "economics", "collision", "run")
"""In the sheet Study, what is under these goes by its last key. All else goes by its path."""
_LONGEST_SHEET_NAME = 31


def _name_sections() -> dict[str, StudySection]:
    """Name each section's sheet after its key, with its owner's before it if that name is taken."""
    sections = sections_of(STUDY, _HELD_BY_SPECIAL_SHEETS)
    taken = set(map(squashed, [READ_ME, LISTS, *_SPECIAL_SHEETS, *_SHEET_ALIASES, *REMARKS]))
    names: dict[Keys, str] = {}
    for keys in sorted((section.all_keys for section in sections), key=_rank_of_claim):
        owner = keys[-2] if len(keys) > 1 else "study"
        for words in (keys[-1], f"{owner} {keys[-1]}"):
            name = words.replace("_", " ").capitalize()[:_LONGEST_SHEET_NAME].strip()
            if squashed(name) not in taken:
                taken.add(squashed(name))
                names[keys] = name
                break
    return {
        names[section.all_keys]: section
        for section in sections
        if all(outer.all_keys in names for outer in section.lineage)
    }


def _rank_of_claim(keys: Keys) -> int:
    """Return a key that sorts sections by who gets a name that several want: the outermost."""
    return 0 if keys in _NESTED_WITH_FIRST_CLAIM else len(keys)


def _name_settings() -> dict[str, Keys]:
    """Name each plain key that is in no section, for its row in the sheet Study."""
    plain = [
        keys
        for keys, slot in plain_keys(STUDY)
        if slot.cell is not Cell.NESTED and keys[:1] not in _HELD_BY_SPECIAL_SHEETS
    ]
    named: dict[str, Keys] = {}
    for first in _WITH_SHORT_NAMES:
        for keys in plain:
            if keys[0] == first:
                named.setdefault(keys[-1], keys)
    short_names = Names("setting", named)
    for keys in plain:
        if keys not in named.values():
            path = route_text(keys)
            named[f"/{path}" if short_names.find(path) else path] = keys
    return named


SECTION_SHEETS = _name_sections()
"""By the names of their sheets, each before those that are nested in it."""
ORDER = tuple(dict.fromkeys([*FIRST_SHEETS, "Nodes", NODE_TABLES, *SECTION_SHEETS]))
SHEET_NAMES = Names("sheet", [READ_ME, *ORDER, LISTS], _SHEET_ALIASES)

STUDY_SETTINGS = _name_settings()
"""The rows that the sheet Study always has."""
_SHORT_NAMES = Names(
    "setting",
    [name for name, keys in STUDY_SETTINGS.items() if name == keys[-1]],
    {"organization": "organisation"},
)


def _route_in_study(setting: str) -> Route:
    name = _SHORT_NAMES.find(setting)
    if setting.startswith("/") or setting in STUDY_SETTINGS or name is None:
        return STUDY_SETTINGS.get(setting) or settings.route_by_path(setting)
    return STUDY_SETTINGS[name]


def setting_for(route: Route) -> str:
    """Return a route's name in the sheet Study. A slash in front tells a path from a short name."""
    path = route_text(route)
    return path if _route_in_study(path) == route else f"/{path}"


_VARIANTS = StudySection(None, ("variants",), STUDY.keys["variants"], "variant", {})
SETTINGS_SHEETS = {
    "Study": SettingsSheet(_route_in_study),
    "Method": SettingsSheet(settings.route_in_method),
    "Changes": SettingsSheet(settings.route_by_path, SECTION_SHEETS["Scenarios"]),
    "Variants": SettingsSheet(settings.route_in_variant, _VARIANTS, is_of_variants=True),
}
