"""The sentences about a search say what its figures say, whichever way they fall."""

from types import SimpleNamespace

import pytest

from reports.search import saving_split


def split(whole, retimed, goal="time"):
    search = SimpleNamespace(retimed_saving_percent=retimed)
    against = SimpleNamespace(saving_percent=whole)
    result = SimpleNamespace(search=search, against_today=against, goal=goal, week=None)
    return saving_split(result)


@pytest.mark.parametrize(
    ("whole", "retimed", "words"),
    [
        (9.96, 2.04, "save 2.0% of riders' time. Changing the routes saves 8.0% more."),
        (3.0, 3.0, "save 3.0% of riders' time. Changing the routes saves no more."),
        (4.0, 0.01, "save nothing. Changing the routes saves 4.0%."),
        (-1.0, -6.0, "add 6.0% to riders' time. Changing the routes saves 5.0%."),
        (1.0, 3.0, "to keep the limits, costs 2.0%."),
    ],
)
def test_the_two_parts_add_up_to_the_saving(whole, retimed, words):
    assert words in split(whole, retimed)


def test_plans_that_spend_differently_are_not_subtracted():
    assert "%" not in split(0.2, 0.1, goal="buses")
