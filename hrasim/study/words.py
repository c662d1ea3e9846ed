"""The format's keys in a reader's words."""

SECTIONS = {
    "method": "Method", "context": "Conditions", "experts": "Experts", "situations": "Situations",
    "tasks": "Tasks", "comparisons": "Comparisons", "collision": "Collision", "quantities": "Quantities",
    "accidents": "Accidents", "evidence": "Evidence", "economics": "Economics",
    "correlations": "Correlations", "terms": "Terms", "scenarios": "Options", "variants": "Variants",
}  # fmt: skip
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
