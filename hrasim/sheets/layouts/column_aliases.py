"""Other headers for the columns that several kinds of sheet have."""

KEY_ALIASES = {"failure type": "failure"}
"""For the keys of a step."""
ALIASES = {"assessment": "level", "cpc": "condition", "option": "scenario", "step": "task"}
"""For the columns that name a thing. An alias is as good as the column's own name."""

CUSTOMARY = {
    "failure": ("error mode", "failure mode", "error type"),
    "generic_task": ("gtt", "generic task type"),
}
"""Analysts' headers for a column, best first. They give way to the column's own name."""
