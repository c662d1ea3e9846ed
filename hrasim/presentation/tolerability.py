"""Sentences and a table on whether the risk is tolerable."""

from collections.abc import Iterator

from hrasim.errors import listed
from hrasim.model.scenario import BASELINE
from hrasim.model.tolerability import ALARP, INTOLERABLE, NEGLIGIBLE
from hrasim.parts.accidents.criteria import FN
from hrasim.presentation import digits
from hrasim.presentation.amounts import named
from hrasim.presentation.table import Table
from hrasim.results.tolerability import JudgedView, Standing

REGIONS = {INTOLERABLE: "Intolerable", ALARP: "ALARP", NEGLIGIBLE: "Negligible"}
REGION_COLOURS = {INTOLERABLE: "#F8DCCB", ALARP: "#FDF5D8", NEGLIGIBLE: "#DDF0E8"}
_ALARP = "ALARP: tolerable, if it is as low as reasonably practicable."


def tolerability_sentences(view: JudgedView) -> Iterator[str]:
    if not view.criteria:
        return
    standings = view.standings(BASELINE)
    broken = [standing for standing in standings if standing.region == INTOLERABLE]
    if not all(standing.is_too_close_to_call for standing in broken):
        yield "As things stand, the risk is intolerable."
    elif any(standing.is_too_close_to_call for standing in standings):
        yield "As things stand, the risk is at its limit, and this sample cannot tell on which side."
    elif all(standing.region == NEGLIGIBLE for standing in standings):
        yield "As things stand, the risk is negligible by every criterion."
    else:
        yield "As things stand, the risk is tolerable, if it is as low as reasonably practicable."
    for standing in broken or [max(standings, key=lambda standing: standing.excess)]:
        yield _against_the_limit(standing, view.about.samples)
    options = {name: named(label) for name, label in view.scenarios.items() if name != BASELINE}
    if broken and options:
        tolerable = [label for name, label in options.items() if view.is_tolerable(name)]
        yield (
            f"The risk is tolerable with {listed(tolerable, 'or')}."
            if tolerable
            else "No option makes the risk tolerable."
        )
    elif failing := [label for name, label in options.items() if not view.is_tolerable(name)]:
        yield f"The risk would be intolerable with {listed(failing, 'or')}."


def _against_the_limit(standing: Standing, samples: int) -> str:
    chance = digits.percentage(standing.p_intolerable, samples / 100)
    if standing.criterion == FN:
        ratio = digits.written_out(digits.number(standing.excess, most=2))
        return (
            f"At its worst, the mean F–N curve is {ratio} times its limit. The chance that the true "
            f"curve passes the limit is {chance}."
        )
    return (
        f"{named(standing.label)} has a mean of {digits.number(*standing.risk, most=3)} a year, against "
        f"a limit of {digits.number(standing.intolerable_above)}. "
        f"The chance that it is over the limit is {chance}."
    )


def tolerability_tables(view: JudgedView) -> Iterator[Table]:
    if not view.criteria:
        return
    rows = []
    by_scenario = {label: view.standings(name) for name, label in view.scenarios.items()}
    for k in range(len(view.criteria)):
        for place, (label, standings) in enumerate(by_scenario.items()):
            standing = standings[k]
            chances = (standing.p_intolerable, standing.p_negligible)
            rows.append(
                [
                    "" if place else standing.label,
                    label,
                    REGIONS[standing.region],
                    digits.number(standing.excess, most=3),
                    *(digits.percentage(chance, view.about.samples) for chance in chances),
                ]
            )
    header = [
        "Criterion",
        "Scenario",
        "Region",
        "Mean / limit",
        "Chance intolerable",
        "Chance negligible",
    ]
    yield Table(
        "Tolerability", header, rows, f"The region goes by the mean. {_ALARP}", text_columns=3
    )
