"""Editing lines by hand. Nothing is stored: each call takes inputs, and may hand back new ones."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from demand.errors import SettingsError
from optimizer.lines.edited.base_map import BaseMap
from optimizer.lines.edited.draft import Draft
from optimizer.lines.edited.edits import applied, parse_edit
from optimizer.lines.edited.method import with_new_headways
from optimizer.lines.edited.network import draft_of, mended_draft_of
from optimizer.lines.edited.opening import opened
from optimizer.lines.edited.storing import stored
from optimizer.problem.problem import Problem
from optimizer.result.schema import AreaUsed, Result
from optimizer.scenario import Document, lines
from optimizer.scenario.methods import EDITED
from planner.models import Dataset, Run
from planner.services import drawing, previews, scenarios
from planner.services.inputs import clean_inputs, shown_in
from reports import editor as view
from reports.backdrop import backdrop_of
from reports.notices import Reader, worded
from reports.units import Units

# What opening may change in a scenario, besides its lines.
OPENED_SECTIONS = ("network", "riding", "area", "limits", "timetable")


def open_run(run: Run) -> dict[str, Any]:
    """The run's own network, on the city's present data."""
    inputs = scenarios.inputs_of_run(run)
    problem = previews.problem_for(run.dataset, inputs, whole_week=True)
    return _opened(run.dataset, inputs, _with_lines_of(problem, drawing.result_of(run)))


def open_inputs(dataset: Dataset, inputs: object) -> dict[str, Any]:
    """The lines that the inputs hold, or else the network that their method makes."""
    problem = previews.problem_for(dataset, inputs, whole_week=True)
    method = problem.scenario.method
    has_lines = method.uses_edited_lines and problem.scenario.edited.lines
    if has_lines or method.is_given:
        scenario = problem.scenario.changed("network", method=EDITED.name)
        if not has_lines:
            scenario = replace(scenario, edited=lines.Edited())
        return _opened(dataset, inputs, replace(problem, scenario=scenario))
    # The lines are made for the design hours, as in a preview. The week keeps its periods.
    hour = replace(problem, scenario=problem.scenario.for_design_hours(), period_flows=())
    result = worded(previews.quick_result(hour.turned()), Reader(_units(dataset)))
    return _opened(dataset, inputs, _with_lines_of(problem, result))


def _with_lines_of(problem: Problem, result: Result) -> Problem:
    return replace(problem, scenario=opened(problem, result))


def _opened(dataset: Dataset, inputs: object, problem: Problem) -> dict[str, Any]:
    """Lines that no longer fit are mended, and the planner is told before anything is saved."""
    draft, misfits = mended_draft_of(problem.peak_hour)
    document = problem.scenario.as_document()
    settings = {name: document[name] for name in OPENED_SECTIONS}
    cleaned = clean_inputs(inputs, dataset)
    if problem.scenario.city.date:
        settings["city"] = cleaned["city"] | {"date": problem.scenario.city.date}
    ground = backdrop_of(problem.design_period) | {"zones": drawing.zones_of(dataset.current_id)}
    return {
        "dataset": dataset.pk,
        "inputs": _with_lines(cleaned | settings, draft),
        "lines": view.lines_view(problem, draft, draft.lines),
        "misfits": misfits,
        "area": AreaUsed.of(problem.site.area).model_dump(),
        "ground": ground,
        "units": vars(_units(dataset)),
        "has_roads": draft.base_map.roads is not None,
        "has_today": bool(problem.city.feeds),
    }


def _with_lines(inputs: Document, draft: Draft) -> Document:
    settings = {key: value for key, value in inputs.items() if key not in lines.KEYS}
    return settings | stored(draft).as_document()


def _units(dataset: Dataset) -> Units:
    return Units.of(shown_in(dataset.city, {}))


def _problem_for(dataset: Dataset, inputs: object) -> Problem:
    problem = previews.problem_for(dataset, inputs)
    if not problem.scenario.method.is_edited:
        raise SettingsError({"network.method": 'must be "edited". Open the network first.'})
    return problem


def change(dataset: Dataset, inputs: Document, edit: object) -> dict[str, Any]:
    problem = _problem_for(dataset, inputs)
    before = draft_of(problem.peak_hour)
    return _changed(inputs, problem, before, applied(parse_edit(edit), before, problem))


def retime(dataset: Dataset, inputs: Document) -> dict[str, Any]:
    problem = _problem_for(dataset, inputs)
    before = draft_of(problem.peak_hour)
    return _changed(inputs, problem, before, with_new_headways(problem, before))


def _changed(inputs: Document, problem: Problem, before: Draft, after: Draft) -> dict[str, Any]:
    changed = [line for line in after.lines if line not in before.lines]
    return {
        "inputs": _with_lines(inputs, after),
        "changed": view.lines_view(problem, after, changed),
    }


def figures(dataset: Dataset, inputs: object, start: Mapping[str, float]) -> dict[str, Any]:
    problem = _problem_for(dataset, inputs)
    return view.figures_view(problem, draft_of(problem.peak_hour), start, _units(dataset))


def roads(dataset: Dataset, inputs: object) -> dict[str, Any]:
    problem = previews.problem_for(dataset, inputs)
    found = BaseMap(problem.peak_hour).roads
    paths = view.roads_view(found) if found else {"main": [], "side": []}
    return paths | {"credit": problem.city.streets.credit if problem.city.streets else ""}
