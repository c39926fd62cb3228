"""Editing lines by hand. Nothing is stored: each call takes inputs, and may hand back new ones."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from demand.errors import SettingsError
from optimizer.case import Case
from optimizer.lines.edited.base_map import Ground
from optimizer.lines.edited.draft import Draft
from optimizer.lines.edited.edits import applied, parse_edit
from optimizer.lines.edited.method import retimed_rest
from optimizer.lines.edited.network import draft_of, mended_draft_of
from optimizer.lines.edited.opening import opened
from optimizer.lines.edited.storing import stored
from optimizer.plan import result_of
from optimizer.result.schema import AreaUsed, Result
from optimizer.scenario import Document, lines
from planner import access
from planner.models import Dataset, Run, User
from planner.services import drawing, previews, scenarios
from planner.services.inputs import clean_inputs, shown_in
from reports import editor as view
from reports.backdrop import backdrop_of
from reports.units import Units

# What opening may change in a scenario, besides its lines.
OPENED_SECTIONS = ("network", "riding", "area", "limits")


def open_run(user: User, run_id: int) -> dict[str, Any]:
    """The run's own network, on the city's present data."""
    run = access.get(user, Run, run_id)
    with previews.limited():
        inputs = scenarios.inputs_of_run(run)
        case = previews.case_for(user, run.dataset, inputs)
        return _opened(run.dataset, inputs, _with_lines_of(case, drawing.result_of(run)))


def open_inputs(user: User, dataset: Dataset, inputs: object) -> dict[str, Any]:
    """The lines that the inputs hold, or else the network that their method makes."""
    with previews.limited():
        case = previews.case_for(user, dataset, inputs)
        method = case.scenario.network.method
        has_lines = method in lines.METHODS_WITH_LINES and case.scenario.edited.lines
        if has_lines or method in ("today", "edited"):
            scenario = case.scenario.changed("network", method="edited")
            if not has_lines:
                scenario = replace(scenario, edited=lines.Edited())
            case = replace(case, scenario=scenario)
        else:
            case = _with_lines_of(case, result_of(case.turned(), with_gains=False))
        return _opened(dataset, inputs, case)


def _with_lines_of(case: Case, result: Result) -> Case:
    return replace(case, scenario=opened(case, result))


def _opened(dataset: Dataset, inputs: object, case: Case) -> dict[str, Any]:
    """Lines that no longer fit are mended, and the planner is told before anything is saved."""
    draft, misfits = mended_draft_of(case)
    document = case.scenario.as_document()
    settings = {name: document[name] for name in OPENED_SECTIONS}
    cleaned = clean_inputs(inputs, dataset)
    # The editor works on one hour, and so its case lacks a week's caps on the year.
    yearly = {name: cap for name, cap in cleaned["limits"].items() if name in previews.YEARLY_CAPS}
    settings["limits"] |= yearly
    ground = backdrop_of(case) | {"zones": drawing.zones_of(dataset.current_id)}
    return {
        "dataset": dataset.pk,
        "inputs": _with_lines(cleaned | settings, draft),
        "lines": [view.line_view(line, draft, case) for line in draft.lines],
        "misfits": misfits,
        "area": AreaUsed.of(case.site.area).model_dump(),
        "ground": ground,
        "units": vars(_units(dataset)),
        "has_roads": draft.ground.roads is not None,
        "has_today": case.today is not None,
    }


def _with_lines(inputs: Document, draft: Draft) -> Document:
    settings = {key: own for key, own in inputs.items() if key not in lines.KEYS}
    return settings | stored(draft).as_document()


def _units(dataset: Dataset) -> Units:
    return Units.of(shown_in(dataset.city, {}))


def _case_for(user: User, dataset: Dataset, inputs: object) -> Case:
    case = previews.case_for(user, dataset, inputs)
    if case.scenario.network.method != "edited":
        raise SettingsError({"network.method": 'must be "edited". Open the network first.'})
    return case


def change(user: User, dataset: Dataset, inputs: Document, edit: object) -> dict[str, Any]:
    with previews.limited():
        case = _case_for(user, dataset, inputs)
        before = draft_of(case)
        return _changed(inputs, case, before, applied(parse_edit(edit), before, case))


def retime(user: User, dataset: Dataset, inputs: Document) -> dict[str, Any]:
    with previews.limited():
        case = _case_for(user, dataset, inputs)
        before = draft_of(case)
        return _changed(inputs, case, before, retimed_rest(case, before))


def _changed(inputs: Document, case: Case, before: Draft, after: Draft) -> dict[str, Any]:
    changed = [line for line in after.lines if line not in before.lines]
    return {
        "inputs": _with_lines(inputs, after),
        "changed": [view.line_view(line, after, case) for line in changed],
    }


def figures(
    user: User, dataset: Dataset, inputs: object, start: Mapping[str, float]
) -> dict[str, Any]:
    with previews.limited():
        case = _case_for(user, dataset, inputs)
        return view.figures_view(case, draft_of(case), start, _units(dataset))


def roads(user: User, dataset: Dataset, inputs: object) -> dict[str, Any]:
    with previews.limited():
        case = previews.case_for(user, dataset, inputs)
        found = Ground(case).roads
        paths = view.roads_view(found) if found else {"main": [], "side": []}
    return paths | {"credit": case.city.streets.credit if case.city.streets else ""}
