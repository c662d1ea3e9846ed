"""Join factors under the names that a user gives."""

import fnmatch
import json
from collections.abc import Mapping

from hrasim.analyses.common.arguments import Selection, bad_argument
from hrasim.errors import listed, unknown
from hrasim.uncertainty.factors import Factor

Groups = Mapping[str, Selection] | None


def _patterns(groups: Groups) -> dict[str, list[str]]:
    return {
        name: [patterns] if isinstance(patterns, str) else list(patterns or ())
        for name, patterns in (groups or {}).items()
    }


def groups_setting(groups: Groups) -> str | None:
    """Return the groups as a result's attributes hold them."""
    return json.dumps(_patterns(groups)) if groups else None


def group_of_each(factors: Mapping[str, Factor], groups: Groups) -> dict[str, Factor]:
    """Return the group that stands in for each factor that is in one, by the factor's name."""
    whole_of = {part: name for name, factor in factors.items() for part in factor.members or [name]}
    joined: dict[str, Factor] = {}
    for name, patterns in _patterns(groups).items():
        members: dict[str, None] = {}
        named: set[str] = set()
        for pattern in patterns:
            found = [pattern] if pattern in factors else fnmatch.filter(whole_of, pattern)
            if not found:
                raise bad_argument(f"groups/{name}", unknown("factor", pattern, sorted(factors)))
            named.update(found)
            members.update(dict.fromkeys(whole_of.get(part, part) for part in found))
        for member in members:
            left_out = sorted(set(factors[member].members) - named)
            if left_out and member not in named:
                raise bad_argument(
                    f"groups/{name}",
                    f"this parts factors that are linked. Add {listed(left_out)}, or use shapley.",
                )
        if twice := [member for member in members if member in joined]:
            raise bad_argument(f"groups/{name}", f"{listed(twice)} can be in only one group.")
        if not members or (name in factors and name not in members):
            raise bad_argument(
                f"groups/{name}", "a group needs members, and a name that no factor has."
            )
        joined |= dict.fromkeys(members, Factor(name, "group", name))
    return joined
