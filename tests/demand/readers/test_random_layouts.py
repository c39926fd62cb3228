"""However a demand is laid out, the outcome is the right answer or a question."""

import pytest

from demand.errors import AmbiguousInputError
from demand.readers.context import Notes
from demand.readers.options import parse_options
from demand.readers.reading import File, read_demand
from tests.demand.readers.random_layouts import Town, written
from tests.support.files import put

MAX_QUESTIONS = 5


def files_of(town, folder, usual):
    flows, zones = written(town, usual=usual)
    return File.at(put(folder, "flows.csv", flows)), zones and File.at(put(folder, "z.csv", zones))


def outcome(files, options):
    """The report, if the reading got that far, and the first question that it left open."""
    notes = Notes()
    try:
        report = read_demand(*files, parse_options(options), notes).report
    except AmbiguousInputError as stop:
        return None, stop.question
    return report, next(iter(notes.questions), None)


def can_be_answered(town, files, options):
    """Whether some path through the choices that are offered leads to the true demand."""
    report, question = outcome(files, options)
    if report and town.is_read_in(report):
        return True
    return (
        question is not None
        and len(options) < MAX_QUESTIONS
        and any(
            can_be_answered(town, files, options | {question.option: choice})
            for choice in question.choices
            if options.get(question.option) != choice
        )
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_a_usual_layout_needs_no_question(tmp_path, seed):
    town = Town.of(seed)
    report, question = outcome(files_of(town, tmp_path, usual=True), {})
    assert question is None
    assert town.is_read_in(report)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(80))
def test_any_layout_is_right_or_asks_questions_that_lead_there(tmp_path, seed):
    town = Town.of(seed)
    assert can_be_answered(town, files_of(town, tmp_path, usual=False), {})
