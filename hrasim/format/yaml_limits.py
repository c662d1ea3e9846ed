"""Refuse YAML that is past a limit, from the parser's events alone, before anything is built."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import yaml

from hrasim import limits
from hrasim.errors import Problem, StudyError

TOO_DEEP = f"this is nested too deep. A tree may be {limits.TREE_DEPTH} deep. Flatten it."
_MOST = {"tasks": limits.TASKS, "experts": limits.EXPERTS, "scenarios": limits.SCENARIOS}


@dataclass(slots=True)
class _OpenCollection:
    """A list or mapping that has begun."""

    anchor: str | None
    nodes_before: int
    key: str | None
    """The scalar before it, which in a mapping is its key."""
    height: int = 0


def line_of(event: Any) -> str:
    return f"line {event.start_mark.line + 1}"


def refusal(event: Any, message: str) -> StudyError:
    return StudyError([Problem(line_of(event), "", message)])


def is_too_deep(events: Iterator[Any]) -> bool:
    """Return whether the nesting passes the limit before the events end, or meet a syntax error."""
    depth = 0
    with suppress(yaml.YAMLError):
        for event in events:
            if isinstance(event, yaml.CollectionStartEvent):
                depth += 1
            elif isinstance(event, yaml.CollectionEndEvent):
                depth -= 1
            if depth > limits.NESTING:
                return True
    return False


def check_size(events: Iterator[Any]) -> None:
    """Refuse YAML that is too large or too deep, as it will be once its aliases are followed."""
    nodes, key = 0, None
    sizes: dict[str, tuple[int, int]] = {}  # the nodes and the height of each anchor
    stack: list[_OpenCollection] = []
    members: Counter[str] = Counter()
    for event in events:
        kind, height = type(event), 0
        if kind is yaml.ScalarEvent:
            nodes, key = nodes + 1, event.value
            if event.anchor:
                sizes[event.anchor] = (1 + len(event.value) // 100, 0)
        elif kind is yaml.MappingStartEvent or kind is yaml.SequenceStartEvent:
            section = stack[1].key if len(stack) > 1 else None
            if section in _MOST and (
                len(stack) == 2 or (section, stack[-1].key) == ("tasks", "steps")
            ):
                members[section] += 1
                if members[section] > _MOST[section]:
                    most = f"{_MOST[section]:,} {section}"
                    raise refusal(event, f"the study passes the limit of {most}. Split it.")
            sizes.pop(event.anchor, None)
            stack.append(_OpenCollection(event.anchor, nodes, key))
            nodes, key = nodes + 1, None
        elif kind is yaml.MappingEndEvent or kind is yaml.SequenceEndEvent:
            closed, key = stack.pop(), None
            height = closed.height + 1
            if closed.anchor:
                sizes[closed.anchor] = (nodes - closed.nodes_before, height)
        elif kind is yaml.AliasEvent:
            name = event.anchor
            if name not in sizes:
                raise refusal(
                    event, f"*{name} has no finished anchor above it. Define &{name} first."
                )
            aliased_nodes, height = sizes[name]
            nodes += aliased_nodes
        if height and stack:
            stack[-1].height = max(stack[-1].height, height)
        if nodes > limits.YAML_NODES:
            raise refusal(
                event,
                f"the study passes the limit of {limits.YAML_NODES:,} YAML nodes, counting every "
                "use of an alias. Split it, or move long lists into sheets.",
            )
        if len(stack) + height > limits.NESTING:
            raise refusal(event, TOO_DEEP)
