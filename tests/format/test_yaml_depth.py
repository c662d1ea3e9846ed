"""YAML that is nested too deep is refused as such, whether hrasim or libyaml notices first."""

import pytest

from hrasim import limits
from hrasim.errors import StudyError
from hrasim.format.yaml_text import parse_yaml


def problem_in(text):
    with pytest.raises(StudyError) as caught:
        parse_yaml(text, [])
    [problem] = caught.value.problems
    return problem


@pytest.mark.parametrize("depth", [limits.NESTING, 999, 1001, 50_000])
@pytest.mark.parametrize(("opening", "closing"), [("[", "]"), ("{a: ", "}"), ("[{", "}]")])
def test_deep_brackets_are_refused_on_their_line(opening, closing, depth):
    problem = problem_in(f"title: {'é' * 2000}\ntasks: {opening * depth}{closing * depth}\n")

    assert problem.place == "line 2"
    assert "nested too deep" in problem.message


@pytest.mark.parametrize("value", ["[" * 50, "[" + "[], " * 500, f"['{'[' * 2000}', "])
def test_a_syntax_error_among_many_brackets_is_not_blamed_on_depth(value):
    assert "not valid YAML" in problem_in(f"tasks: {value}@").message
