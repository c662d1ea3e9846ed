"""A short note on each key, and the words that it may hold, for workbooks and forms."""

from hrasim.format.entries import Fields
from hrasim.methods.base import Method
from hrasim.methods.conditions import Graded
from hrasim.methods.registry import METHODS
from hrasim.methods.therp import LEVELS
from hrasim.study.schema import keys_schema

A_NUMBER = (
    "A number, or a phrase such as: uniform 0.1 to 0.3; triangular 1, 2, 4; lognormal median "
    "0.01, error factor 3."
)
A_BELIEF = (
    "A level; unknown; or a belief, as in adequate: 0.7 | normal: 0.3. What a belief lacks of 1 "
    "counts as unknown."
)
A_LEVEL = f"{A_BELIEF} If it changes between encounters: share day: 0.6 | night: 0.4."
_NOTES = {
    "id": "A short name or an outline number, used only once.",
    "parent": "The id of the task that this is a step of. Leave it empty for a top task.",
    "title": "What the report calls it.",
    "relation": "For a task with steps: serial if any step fails it, parallel if all must fail, or vote.",
    "dependence": "For a task with steps: none if they fail independently. In a serial task, "
        "low sums them and high takes the worst. In a parallel one, low "
    "multiplies them and high takes the best.",
    "headline": "What to report on: the id of a task or a quantity, or with accidents pll. "
    "Leave it empty for the default.",
    "same_as": "For a step that is met again: its id. Fill in only this and parent.",
    "hep": f"A given HEP, in place of the method's. {A_NUMBER}",
    "generic_task": "The generic task type, such as E.",
    "epcs": "Each EPC with its APOA, as in 17: 0.8 | 34: 0.2. With comparisons, just 17 | 34.",
    "task_type": "diagnosis, action or both.",
    "condition": "A CPC. The row for others covers all that nothing else assesses.",
    "level": f"{A_LEVEL} It overrides the experts' Judgements.",
    "expert": "The expert's name or id.",
    "weight": "How much it counts. Leave it empty for 1.",
    "task": "The id of a task.",
    "situation": "The name of a situation.",
    "scenario": "A short name for the option, the same in every sheet.",
    "initial_cost": "What it costs to bring in. It needs years in the sheet Study, and "
        f"accidents. {A_NUMBER}",
    "yearly_cost": f"What it costs each year. {A_NUMBER}",
    "improve": "The condition that it makes better.",
    "worsen": "The condition that it makes worse.",
    "mitigate": "The EPC whose APOA it cuts.",
    "by": "How many levels or points, or what fraction of an APOA. Leave it empty for 1.",
    "probability": "The chance that the effect appears at all. Leave it empty for 1.",
    "from": "The condition that acts on the others.",
    "quantity": "A name that formulas can use.",
    "unit": "Such as m, or a year.",
    "better": "Whether lower or higher is better.",
    "accident": "A short name for the accident.",
    "outcome": "A short name for this way of ending.",
    "fatalities": f"How many die in it. {A_NUMBER}",
    "loss": f"What it costs in money. {A_NUMBER}",
    "failures": "How many of the trials failed.",
    "trials": "How many times the task was tried.",
    "events": "How many happened in those years.",
    "years": "How many years.",
    "share": f"Its share of the whole. {A_NUMBER}",
    "failure": "The failure type, such as O2, or a belief, as in O3: 0.6 | E2: 0.4.",
    "source": "Where it comes from, such as a paper or a survey.",
    "term": "The word.",
    "value": A_NUMBER,
    "path": "An input, such as method/slope or tasks/lookout/hep.",
    "setting": "A path: keys joined by /, as in tasks/lookout/hep.",
    "variant": "A short name. Repeat it on each of its rows.",
    "notes": "Never read.",
    "author": "Who made the study.",
    "organisation": "For whom.",
    "date": "When.",
    "discount_rate": "A year, such as 0.05.",
    "currency": "Such as USD.",
    "own_ship": "For a yearly risk of collision: the id of the task of evading.",
    "target_ship": "The chance that the other ship fails to evade.",
    "encounters_per_year": "Encounters on a collision course.",
    "technical_failure": "The chance that the ship's equipment fails in an encounter.",
    "samples": "The default is 1,000,000.",
    "seed": "The same seed gives the same numbers. The default is 0.",
    "name": "The method. Steps that all have a hep need none.",
    "pooling": "How the experts' answers are joined.",
    "cpcs": "The catalogue of CPCs, or sheet NAME for your own.",
    "failure_types": "The set of nominal values, or sheet NAME for your own.",
    "error_factor": "Such as 3. It makes each nominal value uncertain: the 95th percentile over the median.",
    "slope": "How steeply the context acts. The default is 0.25.",
    "influence": "How conditions act: by PIIs, by DEMATEL or by weighting factors.",
    "weights": "Your own weighting factors, as sheet NAME.",
    "activities": "Your own cognitive activities, as sheet NAME.",
    "hep_min": "Basic CREAM's HEP in the best context.",
    "score_spread": "Makes each plain score a triangle of this half-width.",
}  # fmt: skip
_OWN_IN = {"id", "weight", "years", "task", "situation", "scenario", "value", "share"}
"""Keys whose meaning differs between sections, so that the section's own description comes first."""


def note_on(key: str, fields: type[Fields] = Fields) -> str:
    field = fields.model_fields.get(key)
    own = (field.description if field else None) or ""
    note = own if own and key in _OWN_IN and own != "A unique id." else _NOTES.get(key, own)
    return (
        f"{note} Part several with |." if key in ("tasks", "when", "between", "combine") else note
    )


def choices(key: str, fields: type[Fields], method: Method) -> list[str]:
    """The words that a key often holds. It may hold more, such as a belief over these."""
    if key in method.conditions and key not in fields.model_fields:
        return levels_of(key, method)
    conditions = list(method.conditions)
    known = {
        "name": list(METHODS), "therp_dependence": list(LEVELS), "others": ["neutral", "unknown"],
        "condition": [*conditions, "others"] if conditions else [],
        "improve": conditions, "worsen": conditions, "from": conditions,
    }  # fmt: skip
    if found := known.get(key) or method.step_choices().get(key):
        return list(found)
    schema = keys_schema(fields)["properties"].get(key, {})
    return [word for own in (schema, *schema.get("anyOf", ())) for word in own.get("enum", ())]


def levels_of(condition: str, method: Method) -> list[str]:
    own = method.conditions.get(condition)
    return [*(own.levels if isinstance(own, Graded) else ()), "neutral", "unknown"]
