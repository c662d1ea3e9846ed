"""Words of a study, as a reader would write them. A key's own label is in its declaration."""

_ABBREVIATIONS = {"mmi": "MMI", "pii": "PII", "others": "all other conditions"}


def word_for(value: object) -> str:
    """Return a word that a key holds, such as a level or a condition's name, as prose has it."""
    return _ABBREVIATIONS.get(str(value)) or str(value).replace("_", " ")


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def comparison_in_words(comparison: dict[str, object]) -> str:
    return f"EPC {comparison['more']} over {comparison['less']}"
