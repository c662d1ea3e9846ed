"""The keys of a network, and of a scenario's changes to it."""

from typing import Annotated, Any

from pydantic import Field, WithJsonSchema

from hrasim.format import forms
from hrasim.format.entries import Fields
from hrasim.format.keys import Cell, Key, MergeRule
from hrasim.format.names import Id, Source, Text, Title, one_of
from hrasim.format.numbers import PROBABILITY, Domain
from hrasim.format.shapes import TEXT, Holds, KeysOf, ListOf, MapOf, OneOf
from hrasim.model.quantity import Better
from hrasim.parts.network.outline import table_labels

NODE = "node"
CONCENTRATION = Domain("a number of observations", 0.01, 1e7)
_STATE: dict[str, Any] = {"type": ["string", "number", "boolean"]}
_ROW = OneOf(forms.SCHEMA, ListOf(forms.SCHEMA))
_WORTH = (
    "How many observations each row of a table is worth. At 20, a probability of 0.1 is as sure as "
    "2 failures in 20 trials would make it."
)
_Concentration = Annotated[float | None, *CONCENTRATION.field, Key(help=_WORTH, is_believed=True)]
_STATES_BY_NODE = MapOf(_STATE, Key(cell=Cell.TEXT))


class NodeFields(Fields):
    title: Title = None
    states: Annotated[
        Any,
        Holds(ListOf(_STATE)),
        Key(cell=Cell.ID_LIST, help="The states, with | between them. The default is yes | no."),
    ] = None
    parents: Annotated[
        Any,
        Holds(ListOf(TEXT)),
        Key(refers_to=NODE, is_dispensable=True, help="The nodes that its table depends on."),
    ] = None
    table: Annotated[
        Any,
        Holds(OneOf(forms.SCHEMA, ListOf(_ROW))),
        Key(
            help="A row for each combination of the parents' states, with the last parent varying "
            "fastest. With two states, a row may be just the first one's probability.",
            cell=Cell.NESTED,
            table_labels=table_labels,
            merge=MergeRule.REPLACE,
            is_implied=True,
            is_believed=True,
        ),
    ] = None
    noisy_or: Annotated[
        Any,
        Holds(MapOf(forms.SCHEMA, Key(is_a_probability=True))),
        Key(
            label="noisy-OR causes",
            help="In place of a table: the chance that each parent alone causes it, when in its first "
            "state, as in slips: 0.1 | tired: 0.001.",
            cell=Cell.VALUE,
            refers_to=NODE,
            merge=MergeRule.REPLACE,
            is_rare=True,
        ),
    ] = None
    leak: Annotated[
        Any,
        *forms.uncertain(PROBABILITY),
        Key(help="For a noisy-OR: the chance that it happens with no cause.", is_rare=True),
    ] = 0.0
    concentration: Annotated[_Concentration, Key(is_rare=True)] = None
    source: Source = None


class QueryFields(Fields):
    title: Title = None
    node: Annotated[Id, Key(refers_to=NODE)] = Field(description="The id of a node.")
    state: Annotated[Id, WithJsonSchema(_STATE)] = Field(
        description="The state whose probability is wanted."
    )
    given: Annotated[
        Any,
        Holds(_STATES_BY_NODE),
        Key(refers_to=NODE, help="The state in which each of some nodes was found.", is_rare=True),
    ] = None
    better: Annotated[
        Better,
        *one_of("direction", "lower", "higher"),
        Key(help="Whether lower or higher is better.", is_rare=True),
    ] = "lower"


class NetworkFields(Fields):
    file: Annotated[
        Text | None,
        Key(help="A .xdsl, .net or .bif file that holds the nodes.", is_rare=True),
    ] = None
    concentration: _Concentration = None
    nodes: Annotated[
        Any,
        Holds(MapOf(NodeFields)),
        Key(
            defines=NODE,
            holds_factors=True,
            is_implied=True,
            help="The nodes of a Bayesian network.",
        ),
    ] = None
    queries: Annotated[
        Any,
        Holds(MapOf(QueryFields)),
        Key(
            defines="query",
            are_outputs=True,
            help="The probabilities to work out from the network. The first leads.",
        ),
    ] = None
    source: Source = None


class NetworkChanges(Fields):
    fix: Annotated[
        Any,
        Holds(_STATES_BY_NODE),
        Key(
            label="nodes held in one state",
            refers_to=NODE,
            help="Each is cut from its parents, and is always in this state.",
        ),
    ] = None
    nodes: Annotated[
        Any,
        Holds(MapOf(KeysOf(NodeFields, changes=True))),
        Key(refers_to=NODE, is_implied=True),
    ] = None
    concentration: Annotated[_Concentration, Key(is_rare=True)] = None


class NetworkStudyKeys(Fields):
    network: Annotated[Any, Holds(NetworkFields)] = None


class NetworkScenarioKeys(Fields):
    network: Annotated[Any, Holds(NetworkChanges), Key(is_rare=True)] = None
