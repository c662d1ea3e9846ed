"""Sheets of DEMATEL scores: a row for each score, or square matrices."""

from collections.abc import Sequence

from hrasim.errors import listed
from hrasim.format.entries import Entry, Placed
from hrasim.format.names import Names, parse_text
from hrasim.sheets.headers import Layout
from hrasim.sheets.layouts.experts import EXPERT_ALIASES, Roster
from hrasim.sheets.layouts.rows import DASHES, Rows, child
from hrasim.sheets.records import Record, Sheet, cell_name

COLUMNS = ("expert", "from", "to", "score")
MATRIX_COLUMNS = ("expert", "from")
_BLANK = (
    "a blank score was read as 0, which means no influence, and counts as 0 in the experts' mean. "
    "Type 0 if that is meant, or else a score."
)


def layout(
    conditions: Names, columns: Sequence[str] = COLUMNS, *, of_one_expert: bool = False
) -> Layout:
    return Layout(
        Names("column", [*columns, *conditions], conditions.spellings | {"cpc": "from"}),
        ["from"] if of_one_expert else ["expert", "from"],
        [column for column in columns if column != "score"],
        series=conditions,
        corner="from",
        customary={} if of_one_expert else {"expert": list(EXPERT_ALIASES)},
        defaults={"": "a pair of CPCs that has no score counts as 0"},
    )


def add_to_experts(
    entry: Entry, sheet: Sheet, conditions: Names, roster: Roster, columns: Sequence[str] = COLUMNS
) -> None:
    """Give each expert the scores in their rows. `columns` are those of the sheet's layout."""
    reader = _ScoreReader(entry, sheet, conditions, columns)
    rows_by_expert: dict[str, list[Record]] = {}
    for row in reader.rows.filled("expert", *reader.needed):
        if expert := roster.named_in(row, reader.rows):
            rows_by_expert.setdefault(expert["id"], []).append(row)
    for name, records in rows_by_expert.items():
        roster.by_id[name].put("influence", reader.scores(records), records[0].places[""])
    # A list of scores may leave out its zeros, and so may a workbook's matrices, which are saved so.
    has_zeros = any(0 in row.values() for row in sheet.rows)
    if reader.is_matrix and (has_zeros or columns != MATRIX_COLUMNS):
        reader.warn_of_blanks(rows_by_expert)
    elif has_zeros:
        reader.warn_of_missing_rows([roster.by_id[name] for name in rows_by_expert])


def of_expert(entry: Entry, sheet: Sheet, conditions: Names, name: str) -> Placed:
    """Return one expert's scores. If the sheet has a column of experts, only their rows are read."""
    reader = _ScoreReader(entry, sheet, conditions, COLUMNS)
    if "expert" in sheet.columns:
        everyone = reader.rows.filled("expert", *reader.needed)
        records = [row for row in everyone if parse_text(row["expert"]) == name]
        if everyone and not records:
            others = listed(dict.fromkeys(row["expert"] for row in everyone))
            message = f"no row is of {name}, only of {others}. Use its id."
            reader.rows.fail(everyone[0], "expert", message)
    else:
        records = reader.rows.filled(*reader.needed)
    if reader.is_matrix:
        reader.warn_of_blanks({name: records})
    return reader.scores(records)


class _ScoreReader:
    def __init__(
        self, entry: Entry, sheet: Sheet, conditions: Names, columns: Sequence[str]
    ) -> None:
        self.rows, self._sheet, self._conditions = Rows(entry, sheet), sheet, conditions
        self._targets = [column for column in sheet.columns if column not in columns]
        self.is_matrix = not {"to", "score"}.intersection(columns, sheet.columns)
        self.needed = ("from",) if self.is_matrix else ("from", "to", "score")

    def scores(self, records: list[Record]) -> Placed:
        """Return one expert's scores, by the CPC that acts and then by the CPC acted on."""
        influence = Placed()
        for row in records:
            source = self.rows.name(self._conditions, row, "from")
            if source is None:
                continue
            scores = child(influence, source, row)
            for target in self._targets:
                if target in row and not (target == source and row[target] in DASHES):
                    self.rows.put(scores, target, row[target], row, target)
            if not self.is_matrix and (named := self.rows.name(self._conditions, row, "to")):
                self.rows.put(scores, named, row["score"], row, "score")
        return influence

    def warn_of_blanks(self, rows_by_expert: dict[str, list[Record]]) -> None:
        """Warn of a matrix's empty cells and missing rows, which may have meant 'I cannot say'."""
        sources = {
            name: [self._conditions.find(row["from"]) for row in records]
            for name, records in rows_by_expert.items()
        }
        scored = {source for found in sources.values() for source in found}
        blanks = []
        for name, records in rows_by_expert.items():
            for row, source in zip(records, sources[name], strict=True):
                empty = [cpc for cpc in self._targets if cpc not in row and cpc != source]
                blanks += [cell_name(row.number, self._sheet.columns[cpc]) for cpc in empty]
            absent = [cpc for cpc in self._conditions if cpc in scored and cpc not in sources[name]]
            blanks += [f"{name}'s missing row for {cpc}" for cpc in absent]
        self._warn(blanks)

    def warn_of_missing_rows(self, experts: list[Placed]) -> None:
        """In a sheet that writes out its zeros, warn of a pair that only other experts scored."""
        by_expert = {expert["id"]: _by_pair(expert["influence"]) for expert in experts}
        scored = dict.fromkeys(
            pair for scores in by_expert.values() for pair in scores if scores[pair] != 0
        )
        self._warn(
            [
                f"{name}'s missing row from {source} to {target}"
                for name, scores in by_expert.items()
                for source, target in scored
                if (source, target) not in scores
            ]
        )

    def _warn(self, blanks: list[str]) -> None:
        if blanks:
            self.rows.warn("blank-score", f"{self._sheet.name}, {listed(blanks)}", _BLANK)


def _by_pair(influence: Placed) -> dict[tuple[str, str], object]:
    return {
        (source, target): score
        for source, scores in influence.items()
        for target, score in scores.items()
    }
