"""The other choices of table, pooling and panel that a reviewer would ask about."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from hrasim.methods.base import Options
from hrasim.methods.conditions import Assessed
from hrasim.methods.panel import MIXTURE, SIMILARITY, Expert, Question
from hrasim.methods.pooling import POOLS
from hrasim.methods.possibilities import are_possibilities
from hrasim.methods.references import TABLE_AUTHORS
from hrasim.model.part import Variant
from hrasim.uncertainty.inputs import Belief


def automatic_variants(
    options: Options,
    alternatives: Mapping[str, Sequence[str]],
    experts: Sequence[Expert],
    questions: Sequence[Question[Any]],
) -> Iterator[Variant]:
    heard = sorted(
        (expert for expert in experts if expert.weight), key=lambda expert: -expert.weight
    )
    has_panel = len(heard) > 1 and bool(questions)
    poolings = _other_poolings(options, questions) if has_panel else []
    for option, names in {**alternatives, "pooling": poolings}.items():
        for name in names:
            what = "CPCs" if option == "cpcs" else option.replace("_", " ").capitalize()
            title = f"{what}: {TABLE_AUTHORS.get(name, name)}"
            yield Variant(f"{option}/{name}", title, {f"method/{option}": name})
    if not has_panel:
        return
    for expert in heard:
        yield Variant(
            f"without/{expert.id}", f"Without {expert.id}", {f"experts/{expert.id}/weight": 0}
        )


def _other_poolings(options: Options, questions: Sequence[Question[Any]]) -> list[str]:
    """Return the other poolings that could change a result.

    All but a mixture are the same rule, except for beliefs in levels and for possibilities.
    """
    answers = (answer.value for question in questions for answer in question.answers.values())
    has_levels = any(
        isinstance(value, Assessed) and isinstance(value.assessment, Belief) for value in answers
    )
    rules = [MIXTURE, "linear"] if options.pooling == MIXTURE else [MIXTURE]
    if has_levels and type(options).model_fields["pooling"].default != "linear":
        rules = [MIXTURE, *POOLS]
    if any(map(are_possibilities, questions)):
        rules = list(
            dict.fromkeys(
                [*rules, SIMILARITY, *(["linear"] if options.pooling == SIMILARITY else [])]
            )
        )
    return [rule for rule in rules if rule != options.pooling]
