"""What a planner can do to a network. Each edit gives a new draft, or says why it cannot."""

import itertools
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import AfterValidator, Field, TypeAdapter, ValidationError

from demand.arrays import Floats
from demand.errors import InputError, SettingsError
from optimizer.case import Case
from optimizer.lines.edited.draft import Draft, Line, with_headway
from optimizer.lines.edited.drawing import drawn_patterns, end_to_end
from optimizer.lines.edited.reshaping import Reshaper
from optimizer.lines.edited.ways import ByRoad, Straight, Ways
from optimizer.scenario.lines import Headway, Latitude, Longitude, Table, Text, problems_of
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
    """A headway that is set is kept in retiming, unless `keep_headway` says otherwise."""

    action: Literal["set"]
    line: Text
    name: Name | None = None
    headway_min: Headway | None = None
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
    raise SettingsError({f"edit.{key.partition('.')[2]}": own for key, own in found.items()})


def applied(edit: Edit, draft: Draft, case: Case) -> Draft:
    if isinstance(edit, Draw):
        return replace(draft, lines=(*draft.lines, _drawn(edit, draft, case)))
    line = next((own for own in draft.lines if own.route.id == edit.line), None)
    if line is None:
        raise InputError(f'There is no line with the id "{edit.line}".')
    _check_may_change(line, edit, case)
    if isinstance(edit, Set):
        return draft.with_line(_set(line, edit, draft))
    if edit.action == "delete":
        if len(draft.lines) == 1:
            raise InputError("A network needs a line. Draw another before you delete this one.")
        return replace(draft, lines=tuple(own for own in draft.lines if own is not line))
    return draft.with_line(_reshaped(line, edit, draft, case))


def _check_may_change(line: Line, edit: Edit, case: Case) -> None:
    name = line.route.name
    if not line.route.is_bus:
        raise InputError(f"Line {name} is not a bus line, and runs as it does today.")
    if line.route.id in case.locked:
        raise InputError(f"Line {name} is among the scenario's locked routes. Take it out there.")
    if line.locked and not (isinstance(edit, Set) and edit.locked is False):
        raise InputError(f"Line {name} is locked. Unlock it to change it.")


def _ways(draft: Draft, case: Case, *, straight: bool) -> Ways:
    return (Straight if straight else ByRoad)(draft.ground, case.scenario)


def _to_km(draft: Draft, *points: Point) -> Floats:
    projection = draft.ground.projection
    middle = np.tile([projection.lon, projection.lat], (len(points), 1))
    if distance_km(np.array(points), middle).max() > FARTHEST_KM:
        raise InputError(
            f"That is over {FARTHEST_KM} km from the city. A point is longitude, then latitude."
        )
    return draft.ground.to_km(np.array(points))


def _reshaped(line: Line, edit: Move | AtStop | Whole, draft: Draft, case: Case) -> Line:
    reshaper = Reshaper(line.route, _ways(draft, case, straight=line.straight))
    if isinstance(edit, Whole):
        if not line.straight:
            raise InputError(f"Line {line.route.name} is on the roads already.")
        route = reshaper.laid_on(_ways(draft, case, straight=False))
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


def _set(line: Line, edit: Set, draft: Draft) -> Line:
    if edit.name not in (None, line.route.name):
        assert edit.name
        _check_name_is_free(edit.name, draft)
        line = replace(line, route=replace(line.route, name=edit.name))
    if edit.headway_min is not None:
        line = replace(line, route=with_headway(line.route, edit.headway_min), keep_headway=True)
    if edit.keep_headway is not None:
        line = replace(line, keep_headway=edit.keep_headway)
    return line if edit.locked is None else replace(line, locked=edit.locked)


def _drawn(edit: Draw, draft: Draft, case: Case) -> Line:
    routes = [*draft.ground.todays_routes.values(), *(line.route for line in draft.lines)]
    taken = {route.id for route in routes} | {route.name for route in routes}
    route_id = next(own for number in itertools.count(1) if (own := f"N{number}") not in taken)
    _check_name_is_free(name := edit.name or route_id, draft)
    menu_min = 60 * allowed_headways_hr(case.scenario)
    headway_min = float(menu_min[np.abs(menu_min - FIRST_HEADWAY_MIN).argmin()])
    ways = _ways(draft, case, straight=edit.straight)
    patterns = drawn_patterns(ways, list(_to_km(draft, *edit.points)), headway_min)
    agencies = [line.route.agency for line in draft.lines if line.route.is_bus]
    agency = max(agencies, key=agencies.count, default="")
    route = Route(route_id, name, patterns, long_name=end_to_end(patterns), agency=agency)
    return Line(route, straight=edit.straight)
