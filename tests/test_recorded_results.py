"""The safety net: hrasim still gives what recorded.py recorded. Pick one example with `-k`."""

import numpy as np
import pytest
from recorded import (
    EXAMPLES,
    FOLDER,
    OTHER_SUBJECTS,
    SUBJECTS,
    Variable,
    number_differences,
    portable,
    record_of,
    recorded_numbers,
    recorded_texts,
    text_differences,
)

MOST_LINES = 80


def complaint(kind, subject, differences):
    if not differences:
        return ""
    heading = (
        f"{kind.upper()} CHANGED ({len(differences)} lines). "
        f"If that is meant: make record-{kind} SUBJECTS={subject}"
    )
    return "\n".join([heading, *(line[:400] for line in differences[:MOST_LINES]), ""])


@pytest.mark.parametrize("example", EXAMPLES)
def test_an_example_keeps_its_numbers_and_its_text(example):
    now = record_of(example)
    numbers = number_differences(recorded_numbers(example), now.numbers)
    text = text_differences(recorded_texts(example), now.texts)

    if numbers or text:
        message = complaint("numbers", example, numbers) + complaint("text", example, text)
        pytest.fail(message, pytrace=False)


@pytest.mark.parametrize("subject", OTHER_SUBJECTS)
def test_other_text_is_kept(subject):
    if text := text_differences(recorded_texts(subject), record_of(subject).texts):
        pytest.fail(complaint("text", subject, text), pytrace=False)


def test_no_record_has_lost_its_subject():
    assert sorted(path.name for path in FOLDER.iterdir()) == sorted(SUBJECTS)


def by_output(**variables):
    return {f"run/{key}": Variable(["output"], np.array(row)) for key, row in variables.items()}


BEFORE = by_output(output=["a", "b"], mean=[0.5, 1e-15], mean_se=[0.01, np.nan], ST=[0.9, 0.0])


@pytest.mark.parametrize(
    "change",
    [
        by_output(mean=[0.5 + 1e-8, 1e-15]),
        by_output(mean=[0.5, 1.001e-15]),
        by_output(mean=[0.5]),
        by_output(mean_se=[0.0100001, np.nan]),
        by_output(mean_se=[0.01, 0.0]),
        by_output(ST=[0.9, 1e-8]),
        by_output(output=["b", "a"]),
    ],
)
def test_a_small_change_of_numbers_is_caught(change):
    (difference,) = number_differences(BEFORE, BEFORE | change)

    assert difference.split()[0] in change


def test_a_lost_variable_is_a_change_of_numbers_but_a_new_one_is_not():
    more = BEFORE | by_output(sd=[1.0, 2.0])

    assert number_differences(more, BEFORE) == ["run/sd is missing"]
    assert number_differences(BEFORE, more) == []


def test_last_bits_are_no_change():
    other_cpu = by_output(mean=[0.5 + 1e-15, 1e-15], ST=[0.9, -1e-16])

    assert number_differences(BEFORE, BEFORE | other_cpu) == []
    assert portable(f"{0.1 + 0.2} of 1.10") == portable("0.3 of 1.10")
