"""A study's methods, in a reader's words."""

from hrasim.errors import listed
from hrasim.parts.tasks.explanations import methods_in
from hrasim.results.inputs import WrittenStudy


def methods_in_words(study: WrittenStudy) -> str:
    """Return a phrase that can start a sentence, such as "Extended CREAM and an event tree"."""
    document = study.document
    names = [method.name_in_words(options) for method, options in methods_in(document).items()]
    if not names and study.tasks:
        has_tree = any(task.get("steps") for task in study.tasks)
        names.append("a fault tree of given probabilities" if has_tree else "given probabilities")
    if trees := document.get("event_trees"):
        names.append("an event tree" if len(trees) == 1 else f"{len(trees):,} event trees")
    if document.get("network"):
        names.append("a Bayesian network")
    text = listed(names) if names else "the study's own formulas"
    return text[0].upper() + text[1:]
