"""The network's options, and its binding to a study."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, PlainValidator, WithJsonSchema

from hrasim.errors import listed
from hrasim.format.entries import Entry, Fields, Invalid
from hrasim.format.keys import CONDITION, Key, MergeRule
from hrasim.format.names import Names, parse_id
from hrasim.format.numbers import NUMBER_SCHEMA, PROBABILITY, WEIGHT, Domain, normalised
from hrasim.format.shapes import Holds, MapOf
from hrasim.methods import references as works
from hrasim.methods.assessment_values import scaled_value
from hrasim.methods.base import (
    Context,
    Method,
    OptionPath,
    Outcome,
    Review,
    ScenarioInputs,
    Usage,
    WholeOptions,
    per_scenario,
)
from hrasim.methods.conditions import Assessment, Pooled, Scaled, Score, Share
from hrasim.methods.cream import user_tables
from hrasim.methods.cream.catalogue import Catalogue
from hrasim.methods.cream_fuzzy_bn import formulas
from hrasim.methods.cream_fuzzy_bn.formulas import GROUP_STATES, MODE_ENDS, STATES, Table
from hrasim.model.explanation import Explanation
from hrasim.model.part import Detail, Published
from hrasim.symbolic.functions import as_constant, dot
from hrasim.symbolic.graph import Value
from hrasim.uncertainty.distributions import is_plain
from hrasim.uncertainty.factors import Factor
from hrasim.uncertainty.shares import PerEncounter, average, lift

SCORE = Domain("a score", 0, 100)
_DEFAULT_CATALOGUE = "lee"
_ROUNDED_ROW = 0.0101  # Tables are printed to two or three decimals.
_GROUP_WEIGHTS = Factor("weights/groups", "weights", "Weights of the groups")


def _probability_table(
    rows: Sequence[str], columns: Sequence[str]
) -> tuple[PlainValidator, WithJsonSchema, Key]:
    """Return the annotations for a key that holds a table of chances, in which each row sums to 1."""

    def parse(value: Any) -> Table:
        has_right_shape = (
            isinstance(value, list)
            and len(value) == len(rows)
            and all(isinstance(row, list) and len(row) == len(columns) for row in value)
        )
        if not has_right_shape:
            raise Invalid(
                f"give a row each for {listed(rows)}, with the chances of {listed(columns)}."
            )
        return np.array(
            [
                normalised(
                    [PROBABILITY.parse(cell) for cell in row], f"chances for {name}", _ROUNDED_ROW
                )
                for name, row in zip(rows, value, strict=True)
            ]
        )

    schema = {"type": "array", "items": {"type": "array", "items": NUMBER_SCHEMA}}
    return PlainValidator(parse), WithJsonSchema(schema), Key(table=(tuple(rows), tuple(columns)))


class Group(Fields):
    weight: Annotated[float, *WEIGHT.field] = 1.0
    cpcs: Annotated[
        dict[str, Annotated[float, *WEIGHT.field]], Key(label="CPCs", refers_to=CONDITION)
    ] = Field(description="The weight of each CPC.")


class NetworkOptions(WholeOptions):
    cpcs: Annotated[
        Any,
        *user_tables.CATALOGUE_OPTION,
        Key(label="CPCs", help="The catalogue of CPCs, or sheet NAME for your own."),
    ] = None
    groups: Annotated[Any, Holds(MapOf(Group))] = Field(description="Each group's weight and CPCs.")
    condition_tables: Annotated[
        dict[str, Annotated[Any, *_probability_table(STATES, GROUP_STATES)]],
        Key(refers_to=CONDITION, merge=MergeRule.BY_ENTRY),
    ] = Field(description="A 3 by 3 table for each CPC, or one for the others.")
    mode_table: Annotated[Any, *_probability_table(GROUP_STATES, list(MODE_ENDS))] = Field(
        description="A 3 by 4 table of the control modes' chances."
    )
    score_spread: Annotated[
        float,
        *Domain("a spread", 0, 100).field,
        Key(help="Makes each plain score a triangle of this half-width.", is_rare=True),
    ] = 0.0


class FuzzyNetwork(Method):
    full_name = "CREAM as a fuzzy Bayesian network"
    explanation = Explanation(
        "Each condition's score becomes fuzzy memberships. A Bayesian network turns those into the "
        "probability of each control mode. Each mode is a triangle in log₁₀ HEP, which is clipped at that "
        "probability. With c the centre of area of their sum, the task as a whole has:",
        (works.LEE,),
        "HEP = 10^c",
    )
    option_fields = NetworkOptions
    assesses_whole_tasks = True
    options: NetworkOptions

    def __init__(
        self,
        options: NetworkOptions,
        catalogue: Catalogue,
        groups: dict[str, Group],
        tables: dict[str, Table],
    ) -> None:
        self.options, self._catalogue = options, catalogue
        self._groups, self._tables = groups, tables
        self.conditions: dict[str, Scaled] = {
            name: Scaled(name, catalogue.cpcs[name].title, SCORE) for name in tables
        }
        self.condition_names = catalogue.names.among("CPC in the groups", tables)
        self._mode_tables = [table @ options.mode_table for table in tables.values()]

    @classmethod
    def read(cls, entry: Entry, options: NetworkOptions) -> Self | None:
        problems_before = len(entry.problems)
        catalogue = user_tables.read_catalogue(entry["cpcs"], _DEFAULT_CATALOGUE)
        if catalogue is None:
            return None
        groups = _read_groups(entry["groups"], catalogue.names)
        cpcs = [
            name for name in catalogue.cpcs if any(name in group.cpcs for group in groups.values())
        ]
        names = catalogue.names.among("CPC", [*catalogue.cpcs, "others"])
        tables = names.rekey(entry["condition_tables"], options.condition_tables)
        if "others" not in tables and (missing := [name for name in cpcs if name not in tables]):
            entry["condition_tables"].fail(
                f"{listed(missing)} need a table. Add each, or one for others."
            )
        if len(entry.problems) > problems_before:
            return None
        by_cpc = {name: tables[name] if name in tables else tables["others"] for name in cpcs}
        return cls(options, catalogue, groups, by_cpc)

    @classmethod
    def conditions_on_offer(cls, entry: Entry) -> Mapping[str, str]:
        catalogue = user_tables.read_catalogue(entry["cpcs"], _DEFAULT_CATALOGUE)
        return {name: cpc.title for name, cpc in catalogue.cpcs.items()} if catalogue else {}

    @property
    def mode_rule(self) -> str:
        return (
            "Control modes come from the network's last node. At the point, the likeliest is given."
        )

    def option_defaults(self) -> Mapping[str, str]:
        return {"cpcs": _DEFAULT_CATALOGUE}

    def review(self, usage: Usage) -> Review:
        published = [
            Published("Knots of the memberships", "10, 50, 90", "Lee et al. (2024), Table 18")
        ]
        published += [
            Published(f"log10 HEP of {mode}", f"{low:g} to {high:g}", "Lee et al. (2024), Table 9")
            for mode, (low, high) in MODE_ENDS.items()
        ]
        return Review(
            f"{self.options.name} with CPCs '{self._catalogue.name}'",
            published,
            self._idle_options(usage),
            lambda inputs: [
                Detail("cpc_weight", self._weights(inputs), {"cpc": list(self.conditions)})
            ],
        )

    def _idle_options(self, usage: Usage) -> dict[OptionPath, str]:
        """Return the options that change nothing in this study, each with the reason."""
        cpcs = {key: self._catalogue.names.find(key) for key in self.options.condition_tables}
        read: set[str | None] = set(self.conditions)
        if read - set(cpcs.values()):
            read.add(None)  # Some CPC takes the table for others, which names no CPC.
        idle: dict[OptionPath, str] = {
            ("condition_tables", key): "no CPC in the groups takes that table"
            for key, cpc in cpcs.items()
            if cpc not in read
        }
        if not any(score.written and is_plain(score.number) for score in _scores_in(usage)):
            idle["score_spread",] = "no score is a plain number"
        return idle | usage.idle_panel(has_other_weights=len(self.conditions) > 1)

    @per_scenario
    def _within_group(self, inputs: ScenarioInputs, name: str) -> dict[str, Value]:
        """Return the normalised weights of one group's CPCs."""
        factor = Factor(f"weights/groups/{name}", "weights", f"Weights within group {name}")
        return inputs.weights(self._groups[name].cpcs, factor)

    @per_scenario
    def _weights(self, inputs: ScenarioInputs) -> list[Value]:
        """Each CPC's weight in the control-mode node."""
        written = {name: group.weight for name, group in self._groups.items()}
        weights = {
            cpc: weight * part
            for name, weight in inputs.weights(written, _GROUP_WEIGHTS).items()
            for cpc, part in self._within_group(inputs, name).items()
        }
        return [weights[name] for name in self.conditions]

    def _scores(self, inputs: ScenarioInputs, context: Context) -> list[PerEncounter[Value]]:
        return [
            scaled_value(cpc, inputs, context.assessed[name], self.options.score_spread)
            for name, cpc in self.conditions.items()
        ]

    @per_scenario
    def _modes(self, inputs: ScenarioInputs, context: Context) -> list[PerEncounter[Value]]:
        """Return the probability of each control mode, from strategic to scrambled."""
        scores, weights = self._scores(inputs, context), self._weights(inputs)

        def chance(mode: int, *scores: Value) -> Value:
            columns = [table[:, [mode]] for table in self._mode_tables]
            return formulas.distribution(weights, scores, columns)[0]

        return [lift(chance, mode, *scores) for mode in range(len(MODE_ENDS))]

    def assess(self, inputs: ScenarioInputs, step: object, context: Context) -> Outcome:
        return Outcome(
            lift(lambda *modes: formulas.hep(modes), *self._modes(inputs, context)),
            lambda: self._details(inputs, context),
            lambda: self._mode_chances(inputs, context),
        )

    def _mode_chances(self, inputs: ScenarioInputs, context: Context) -> Iterator[Detail]:
        chances = [average(mode) for mode in self._modes(inputs, context)]
        yield Detail("mode_probability", chances, {"mode": list(MODE_ENDS)})

    def _details(self, inputs: ScenarioInputs, context: Context) -> Iterator[Detail]:
        """Yield the network's intermediate point values, as the paper prints them."""
        modes, cpcs = self._modes(inputs, context), list(self.conditions)
        [chances] = self._mode_chances(inputs, context)
        likeliest = list(MODE_ENDS)[np.argmax(chances.values)]
        yield chances
        yield Detail("control_mode", likeliest)
        yield Detail("mode_low", 10 ** MODE_ENDS[likeliest][0])
        yield Detail("mode_high", 10 ** MODE_ENDS[likeliest][1])
        yield Detail(
            "crisp_value",
            average(lift(lambda *chances_of_modes: formulas.crisp_value(chances_of_modes), *modes)),
        )

        def states(score: float) -> Table:
            good, bad = formulas.memberships(score)
            return np.array([good, 1 - good - bad, bad])

        priors = np.array([average(lift(states, score)) for score in self._scores(inputs, context)])
        yield Detail("membership", priors, {"cpc": cpcs, "state": STATES})
        rows = {name: prior @ self._tables[name] for name, prior in zip(cpcs, priors, strict=True)}
        weights = [self._within_group(inputs, name) for name in self._groups]
        groups = [dot(within.values(), [rows[cpc] for cpc in within]) for within in weights]
        yield Detail(
            "group_probability", groups, {"group": [*self._groups], "group_state": GROUP_STATES}
        )
        cpc_weights = [as_constant(weight) for weight in self._weights(inputs)]
        posteriors = formulas.posteriors(cpc_weights, priors, self._mode_tables)
        yield Detail(
            "posterior", posteriors, {"mode": list(MODE_ENDS), "cpc": cpcs, "state": STATES}
        )


def _scores_in(usage: Usage) -> Iterator[Score]:
    """Yield every score that a step reads, with those inside shares and those that experts gave."""
    for assessment in usage.assessments:
        parts: Sequence[Assessment]
        if isinstance(assessment, Share):
            parts = assessment.parts
        elif isinstance(assessment, Pooled):
            parts = [answer.value.assessment for answer in assessment.question.answers.values()]
        else:
            parts = [assessment]
        yield from (part for part in parts if isinstance(part, Score))


def _read_groups(entry: Entry, names: Names) -> dict[str, Group]:
    """Return the groups, sorted, so that the order in which they are written changes no bit of a result."""
    problems_before = len(entry.problems)
    groups: dict[str, Group] = {}
    for key, element in entry.items("{human: {weight: 0.4, cpcs: {fatigue: 1}}}"):
        name, group = element.holding(key).parse(parse_id), element.read(Group)
        if name is None or group is None:
            continue
        cpcs = dict(sorted(names.rekey(element["cpcs"], group.cpcs).items()))
        if twice := [cpc for cpc in cpcs if any(cpc in other.cpcs for other in groups.values())]:
            element["cpcs"].fail(f"{listed(twice)} is in another group too. Keep it in one.")
        if not any(group.cpcs.values()):
            element["cpcs"].fail("no CPC here has weight. Give at least one some.")
        groups[name] = group.model_copy(update={"cpcs": cpcs})
    if len(entry.problems) == problems_before and not any(
        group.weight for group in groups.values()
    ):
        entry.fail("no group has weight. Give at least one some.")
    return dict(sorted(groups.items()))
