"""What a key of the study format declares beside its type.

    exposures: Annotated[float, Key(label="exposures a year", help="How often it is done.")] = 1.0

The workbook, the forms, the report's inputs, `combine`, renaming and export all read this through
`slots.Slot`, which fills in what is left out. The key's default is the field's own.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any, NamedTuple

A_NUMBER = (
    "A number, or a phrase such as: uniform 0.1 to 0.3; triangular 1, 2, 4; lognormal median "
    "0.01, error factor 3."
)
"""The help for any uncertain number."""

# Kinds that a key may refer to, though no key defines them.
CONDITION = "condition"
OUTPUT = "output"
"""The id of anything whose section says `are_outputs`."""
FACTOR = "factor"
"""A factor's name, or a pattern of them."""
PATH = "path"


def split_path(path: str) -> list[str]:
    return path.strip("/").split("/")


class Cell(Enum):
    """How a key's value stands in a spreadsheet's cell, or in a form's field."""

    VALUE = "a number, a word or a phrase"
    TEXT = "text, however much it looks like a number or a list"
    IDS = "one id or several"
    ID_LIST = "ids, which are a list even if there is only one"
    LIST = "values, which are a list even if there is only one"
    NESTED = "more than one cell holds"

    @property
    def holds_ids(self) -> bool:
        return self in (Cell.IDS, Cell.ID_LIST)

    @property
    def is_always_a_list(self) -> bool:
        return self in (Cell.ID_LIST, Cell.LIST)


class MergeRule(Enum):
    """What becomes of a key that several combined scenarios have."""

    REPLACE = "only one of them may give it"
    BY_ENTRY = "its entries are merged, each by its own rule"
    ADD = "all hold, and the part reads each with `in_each_part`"
    LOCAL = "it is about the scenario itself, and is not handed on"


class TableLabels(NamedTuple):
    rows: Sequence[str]
    """Empty if the value is one row, written bare."""
    columns: Sequence[str]


@dataclass(frozen=True)
class Key:
    """Of two marks on one key, the later one wins wherever it says something."""

    label: str = ""
    """The key in a reader's words, as inside a sentence. By default, its name with spaces."""
    help: str = ""
    """A note for workbooks and forms. By default, the field's description."""
    cell: Cell | None = None
    """By default it follows from the type."""
    merge: MergeRule | None = None
    """By default, BY_ENTRY for what is nested and REPLACE for the rest."""
    defines: str = ""
    """The kind of thing, such as `accident`, that each entry under this key is. It has an id."""
    id_help: str = ""
    """A note on the ids of its entries, for the column or field that holds them."""
    are_outputs: bool = False
    """Whether each thing that it defines is also an output, which formulas may name."""
    refers_to: str = ""
    """The kind of thing that is named by its value, by its list's items, or by its mapping's keys."""
    is_one_for_each: bool = False
    """Whether its list has an item for each of the things that it refers to, in their order."""
    is_dispensable: bool = False
    """Whether its owner makes sense without it. If not, the owner goes with what it refers to."""
    holds_for_its_id: bool = False
    """Whether its value on one item of a list holds for all the items with the same id."""
    is_about_previous: bool = False
    """Whether it ties an item of a list to the item before it."""
    short_for: str = ""
    """If its value is a plain word in place of a mapping, the key that the word belongs under."""
    is_never_empty: bool = False
    """Whether it is refused when empty, though it has no default: a number would take its place."""
    is_a_probability: bool = False
    """Whether its value is an uncertain probability. `forms.uncertain` says so from the domain."""
    is_believed: bool = False
    """Whether every number under it is something that we believe, and no plain value of the world."""
    may_be_a_belief: bool = False
    """Whether its value may be a mapping from names to how far we believe each."""
    is_metadata: bool = False
    """Whether it names, describes or sets up a run, rather than being an input of the model."""
    is_only_a_name: bool = False
    """Whether it says what other inputs are in, or what reads them, and so is neither assumed nor sourced."""
    is_rare: bool = False
    """Whether a first study does without it, so that a form folds it away."""
    table: tuple[tuple[str, ...], ...] = ()
    """If its value is a list of rows of numbers, the names of the rows and those of the columns."""
    table_labels: Callable[[Any, Sequence[str | int]], TableLabels | None] | None = None
    """As `table`, where the names follow from the study's data and the key's route. None if they cannot."""
    holds_factors: bool = False
    """Whether each thing that it defines is a factor, whose name leaves this key out of its path."""
    is_implied: bool = False
    """Whether a report can leave out its label, once it has named the owner."""
