"""What a planner can do to a network. Each edit gives a new draft, or says why it cannot."""

import itertools
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import AfterValidator, Field, TypeAdapter, ValidationError

from demand.arrays import Floats
from demand.errors import InputError, SettingsError
from demand.settings import suggestion
from optimizer.lines.edited.draft import Draft, EditedLine, with_headway
from optimizer.lines.edited.drawing import drawn_patterns, end_to_end
from optimizer.lines.edited.reshaping import Reshaper
from optimizer.lines.edited.ways import ByRoad, Straight, Ways
from optimizer.problem.period import PeriodProblem
from optimizer.problem.problem import Problem
from optimizer.scenario.lines import (
    Headway,
    Latitude,
    Longitude,
    PeriodHeadway,
    Table,
    Text,
    problems_of,
)
from optimizer.scenario.menu import allowed_headways_hr
from transit.geometry import distance_km
from transit.network import Route

MOST_POINTS = 60
FARTHEST_KM = 300
FIRST_HEADWAY_MIN = 20


def _not_blank(name: str) -> str:
    if not name.strip():
        raise ValueError("cannot be blank")
    return name.strip()


Point = tuple[Longitude, Latitude]
Name = Annotated[Text, AfterValidator(_not_blank)]


class Move(Table):
    """`at` is a place on the line, or for `extend` and `shorten` one of its ends."""

    action: Literal["drag", "extend", "shorten"]
    line: Text
    at: Point
    to: Point


class AtStop(Table):
    """A stop is always added both ways."""

    action: Literal["add-stop", "remove-stop"]
    line: Text
    at: Point
    both_ways: bool = True


class Whole(Table):
    action: Literal["delete", "put-on-roads"]
    line: Text


class Set(Table):
    """A headway that is set is kept when others get new ones, unless `keep_headway` says no.

    In `period_headways_min`, null takes back what was set for a period.
    """

    action: Literal["set"]
    line: Text
    name: Name | None = None
    headway_min: Headway | None = None
    period_headways_min: dict[Text, PeriodHeadway | None] = {}
    keep_headway: bool | None = None
    locked: bool | None = None


class Draw(Table):
    action: Literal["draw"]
    points: Annotated[tuple[Point, ...], Field(min_length=2, max_length=MOST_POINTS)]
    name: Name | None = None
    straight: bool = False


Edit = Move | AtStop | Whole | Set | Draw
ACTIONS = "drag, extend, shorten, add-stop, remove-stop, delete, put-on-roads, set or draw"
_EDITS: TypeAdapter[Edit] = TypeAdapter(Annotated[Edit, Field(discriminator="action")])


def parse_edit(given: object) -> Edit:
    try:
        return _EDITS.validate_python(given)
    except ValidationError as error:
        found = problems_of(error)
    if "" in found:
        raise SettingsError({"edit.action": f"must be {ACTIONS}."})
    # Each place starts with the name of the action.
    raise SettingsError({f"edit.{key.partition('.')[2]}": text for key, text in found.items()})


def applied(edit: Edit, draft: Draft, problem: Problem) -> Draft:
    period = problem.peak_hour
    if isinstance(edit, Draw):
        return replace(draft, lines=(*draft.lines, _drawn(edit, draft, period)))
    line = next((line for line in draft.lines if line.route.id == edit.line), None)
    if line is None:
        raise InputError(f'There is no line with the id "{edit.line}".')
    _check_may_change(line, edit, period)
    if isinstance(edit, Set):
        return draft.with_line(_set(line, edit, draft, problem))
    if edit.action == "delete":
        if len(draft.lines) == 1:
            raise InputError("A network needs a line. Draw another before you delete this one.")
        return replace(draft, lines=tuple(other for other in draft.lines if other is not line))
    return draft.with_line(_reshaped(line, edit, draft, period))


def _check_may_change(line: EditedLine, edit: Edit, period: PeriodProblem) -> None:
    name = line.route.name
    if not line.route.is_bus:
        raise InputError(f"Line {name} is not a bus line, and runs as it does today.")
    if line.route.id in period.locked:
        raise InputError(f"Line {name} is among the scenario's locked routes. Take it out there.")
    if line.locked and not (isinstance(edit, Set) and edit.locked is False):
        raise InputError(f"Line {name} is locked. Unlock it to change it.")


def _ways(draft: Draft, period: PeriodProblem, *, straight: bool) -> Ways:
    return (Straight if straight else ByRoad)(draft.base_map, period.scenario)


def _to_km(draft: Draft, *points: Point) -> Floats:
    projection = draft.base_map.projection
    middle = np.tile([projection.lon, projection.lat], (len(points), 1))
    if distance_km(np.array(points), middle).max() > FARTHEST_KM:
        raise InputError(
            f"That is over {FARTHEST_KM} km from the city. A point is longitude, then latitude."
        )
    return draft.base_map.to_km(np.array(points))


def _reshaped(
    line: EditedLine, edit: Move | AtStop | Whole, draft: Draft, period: PeriodProblem
) -> EditedLine:
    reshaper = Reshaper(line.route, _ways(draft, period, straight=line.straight))
    if isinstance(edit, Whole):
        if not line.straight:
            raise InputError(f"Line {line.route.name} is on the roads already.")
        route = reshaper.laid_on(_ways(draft, period, straight=False))
        return replace(line, route=route, straight=False)
    if isinstance(edit, Move):
        moves = {"drag": reshaper.dragged, "extend": reshaper.extended}
        route = moves.get(edit.action, reshaper.shortened)(*_to_km(draft, edit.at, edit.to))
    elif edit.action == "add-stop":
        route = reshaper.with_stop(_to_km(draft, edit.at)[0])
    else:
        route = reshaper.without_stop(_to_km(draft, edit.at)[0], both_ways=edit.both_ways)
    return replace(line, route=route)


def _check_name_is_free(name: str, draft: Draft) -> None:
    if any(line.route.name == name for line in draft.lines):
        raise InputError(f'Another line is called "{name}". Riders could not tell them apart.')


def _set(line: EditedLine, edit: Set, draft: Draft, problem: Problem) -> EditedLine:
    if edit.name not in (None, line.route.name):
        assert edit.name
        _check_name_is_free(edit.name, draft)
        line = replace(line, route=replace(line.route, name=edit.name))
    if edit.headway_min is not None:
        route = with_headway(line.route, edit.headway_min)
        line = replace(line.in_design_period(route, problem.design_period.name), keep_headway=True)
    if edit.period_headways_min:
        line = _with_period_headways(line, edit.period_headways_min, problem)
    if edit.keep_headway is not None:
        line = replace(line, keep_headway=edit.keep_headway)
    return line if edit.locked is None else replace(line, locked=edit.locked)


def _with_period_headways(
    line: EditedLine, given: dict[str, float | None], problem: Problem
) -> EditedLine:
    names = [settings.name for settings in problem.scenario.periods]
    for name, headway_min in given.items():
        if name not in names and headway_min is not None:
            raise InputError(
                f'The scenario has no period called "{name}".{suggestion(name, names)}'
            )
    merged = line.period_headways_min | given
    headways_min = {name: value for name, value in merged.items() if value is not None}
    is_set = any(value is not None for value in given.values())
    return replace(line, period_headways_min=headways_min, keep_headway=line.keep_headway or is_set)


def _drawn(edit: Draw, draft: Draft, period: PeriodProblem) -> EditedLine:
    routes = [*draft.base_map.todays_routes.values(), *(line.route for line in draft.lines)]
    routes += period.week_routes
    taken = {route.id for route in routes} | {route.name for route in routes}
    route_id = next(f"N{number}" for number in itertools.count(1) if f"N{number}" not in taken)
    _check_name_is_free(name := edit.name or route_id, draft)
    menu_min = 60 * allowed_headways_hr(period.scenario)
    headway_min = float(menu_min[np.abs(menu_min - FIRST_HEADWAY_MIN).argmin()])
    ways = _ways(draft, period, straight=edit.straight)
    patterns = drawn_patterns(ways, list(_to_km(draft, *edit.points)), headway_min)
    agencies = [line.route.agency for line in draft.lines if line.route.is_bus]
    agency = max(agencies, key=agencies.count, default="")
    route = Route(route_id, name, patterns, long_name=end_to_end(patterns), agency=agency)
    return EditedLine(route, straight=edit.straight)
