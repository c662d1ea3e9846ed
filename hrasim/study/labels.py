"""The format's keys in a reader's words."""

SECTIONS = {
    "method": "Method", "context": "Conditions", "experts": "Experts", "situations": "Situations",
    "tasks": "Tasks", "comparisons": "Comparisons", "collision": "Collision", "quantities": "Quantities",
    "accidents": "Accidents", "evidence": "Evidence", "economics": "Economics",
    "correlations": "Correlations", "terms": "Terms", "scenarios": "Options", "variants": "Variants",
}  # fmt: skip
KEYED_BY_ID = (
    "context", "experts", "situations", "tasks", "quantities", "accidents", "outcomes", "evidence",
    "terms", "scenarios", "variants", "effects", "factors", "groups",
)  # fmt: skip
REFERS_TO = {
    "combine": "scenario",
    **dict.fromkeys(("task", "tasks", "whole", "own_ship", "output"), "task"),
    **dict.fromkeys(
        ("context", "improve", "worsen", "between", "influence", "pii", "cpcs", "factors"),
        "condition",
    ),
}
"""For a key of the format, the kind of thing that the ids under it name."""
_WORDS = {
    "hep": "HEP",
    "epcs": "EPCs",
    "cpcs": "CPCs",
    "mmi": "MMI",
    "pii": "PII",
    "failure": "failure type",
    "therp_dependence": "THERP dependence",
    "others": "all other conditions",
    "sli": "SLI",
}


def word_for(key: object) -> str:
    return _WORDS.get(str(key)) or str(key).replace("_", " ")


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def comparison_in_words(comparison: dict[str, object]) -> str:
    return f"EPC {comparison['more']} over {comparison['less']}"
