"""Find the expert that a row names, and check names that a sheet itself introduces."""

import difflib
import re

from hrasim.errors import listed, quoted, unknown
from hrasim.format.entries import Placed, PlacedList
from hrasim.format.names import Names, parse_text, squashed
from hrasim.notes import Severity
from hrasim.sheets.layouts.rows import Rows
from hrasim.sheets.records import Record

EXPERT_ALIASES = dict.fromkeys(["id", "respondent", "expert id", "name"], "expert")
_MOST_COMPARED = 200
_SERIAL = re.compile(r"\d+|[ _-]\w$")


class Roster:
    """A study's experts. If they are listed somewhere, no row of another sheet may add one."""

    def __init__(self, experts: PlacedList, listed_in: str = "") -> None:
        self.experts, self.listed_in = experts, listed_in
        self.by_id = {str(expert["id"]): expert for expert in experts}
        self._names = Names("expert", self.by_id)

    def named_in(self, row: Record, rows: Rows) -> Placed | None:
        """Return the row's expert. None, with the problem noted, if they are not on the list."""
        name = parse_text(row["expert"])
        if self.listed_in:
            if found := self._names.find(name):
                return self.by_id[found]
            advice = f"Each needs a row in {self.listed_in}."
            rows.fail(row, "expert", f"{unknown('expert', name, self.by_id)} {advice}")
            return None
        if name not in self.by_id:
            self.by_id[name] = Placed()
            self.by_id[name].put("id", name, row.places["expert"])
            self.experts.add(self.by_id[name], row.places["expert"])
        return self.by_id[name]


def warn_of_silent_experts(rows: Rows, roster: Roster, answer_counts: dict[str, int]) -> None:
    """Warn of experts with no answers, since a heading or a short note looks just like one."""
    silent = [name for name, count in answer_counts.items() if not count]
    if 0 < len(silent) < len(answer_counts):
        rows.warn(
            "absent-expert",
            roster.by_id[silent[0]].places["id"],
            f"{listed(map(quoted, silent))} gave no answers, and counted as knowing nothing. "
            "If a row is a note or a heading, and no expert, delete it.",
            Severity.GRAVE,
        )


def warn_of_twins(rows: Rows, roster: Roster) -> None:
    """Warn of two experts whose names differ only in case, spaces or hyphens."""
    first_spellings: dict[str, str] = {}
    for name, expert in roster.by_id.items():
        twin = first_spellings.setdefault(squashed(name), name)
        if twin != name:
            rows.warn(
                "expert-spelt-twice",
                expert.places["id"],
                f"{quoted(name)} and {quoted(twin)} counted as two experts. If they are one, "
                "spell the name one way.",
                Severity.GRAVE,
            )


def refuse_lookalikes(rows: Rows, roster: Roster, answer_counts: dict[str, int]) -> None:
    """Refuse a name that is nearly another's. Typed on many rows, a slip would add an expert."""
    first_spellings: dict[str, str] = {}
    most = max(answer_counts.values(), default=0)
    complete = [name for name, count in answer_counts.items() if count == most][:_MOST_COMPARED]
    for number, (name, expert) in enumerate(roster.by_id.items()):
        twin = first_spellings.setdefault(squashed(name).rstrip("."), name)
        if twin == name and 3 * answer_counts[name] < most and number < _MOST_COMPARED:
            # Names that differ only in their last letter or number are a series, not slips.
            stem = _SERIAL.sub("", name)
            others = [other for other in complete if _SERIAL.sub("", other) != stem]
            if close := difflib.get_close_matches(name, others, n=1, cutoff=0.85):
                twin = close[0]
        if twin != name:
            advice = "Spell one expert's name one way, or make two names differ more."
            rows.fail(expert, "id", f"{quoted(name)} is nearly {quoted(twin)}. {advice}")
