"""A timetable as sheets for schedulers: routes' times, blocks, layover places and stop changes."""

from collections import defaultdict

from optimizer.result.schema import Result, Schedule
from reports.exports.tables import Row
from reports.timetable import BlockTrip, Day, clock, days_of, directions_by_route


def timetable_sheets(result: Result) -> dict[str, list[Row]]:
    if (schedule := result.schedule) is None:
        return {}
    days = [day for day in days_of(schedule) if day.timetable.trips]
    sheets = {f"Timetable, {day.label}": _route_times(day) for day in days}
    sheets["Blocks"] = _blocks(days)
    sheets["Layover places"] = _layover_places(days)
    sheets["Stops to add and remove"] = _stop_changes(schedule)
    return sheets


def _route_times(day: Day) -> list[Row]:
    rows: list[Row] = [["Line", "Block", "Times at timepoints"]]
    for route, directions in directions_by_route(day.timetable).items():
        for direction in directions:
            rows += [[], [f"{route.name}, to {direction.towards}", "Block", *direction.stop_names]]
            for trip in direction.trips:
                times = (None if s is None else clock(s) for s in direction.times_s(trip))
                rows.append([route.name, trip.block, *times])
    return rows


def _blocks(days: list[Day]) -> list[Row]:
    header = ["Day", "Block", "Line", "Trip", "From", "Leaves", "To", "Arrives"]
    rows: list[Row] = [[*header, "Deadhead, minutes", "Layover, minutes", "Break, minutes"]]
    for day in days:
        for name, parts in day.blocks.items():
            for part in parts:
                trip, stops = part.trip, part.trip.course.stops.names
                wait_min = None if part.wait_s is None else round(part.wait_s / 60, 1)
                between = [wait_min, None] if part.lays_over else [None, wait_min]
                ends = stops[0], clock(trip.start_s), stops[-1], clock(trip.end_s)
                deadhead_min = round(part.deadhead_s / 60, 1) or None
                rows.append(
                    [day.label, name, trip.route.name, trip.id, *ends, deadhead_min, *between]
                )
    return rows


def _layover_places(days: list[Day]) -> list[Row]:
    """A bus deadheads first, and so lays over where its next trip starts."""
    header = ["Day", "Stop", "Id", "Lines", "Layovers", "Minutes in all", "Most buses at once"]
    rows: list[Row] = [header]
    for day in days:
        by_stop: dict[tuple[str, str], list[BlockTrip]] = defaultdict(list)
        for part in (part for parts in day.blocks.values() for part in parts):
            if part.following and part.lays_over and part.wait_s:
                stops = part.following.course.stops
                by_stop[stops.names[0], stops.ids[0]].append(part)
        for stop, parts in sorted(by_stop.items(), key=lambda place: -len(place[1])):
            lines = sorted({part.following.route.name for part in parts if part.following})
            minutes = round(sum(part.wait_s or 0 for part in parts) / 60)
            rows.append(
                [day.label, *stop, ", ".join(lines), len(parts), minutes, _most_at_once(parts)]
            )
    return rows


def _most_at_once(parts: list[BlockTrip]) -> int:
    steps = []
    for part in parts:
        arrives_s = part.trip.end_s + part.deadhead_s
        steps += [(arrives_s, 1), (arrives_s + (part.wait_s or 0), -1)]
    most = waiting = 0
    for _, step in sorted(steps):
        waiting += step
        most = max(most, waiting)
    return most


def _stop_changes(schedule: Schedule) -> list[Row]:
    lines: dict[int, dict[str, None]] = defaultdict(dict)
    for course in schedule.courses:
        for stop in course.stops:
            lines[stop][schedule.routes[course.route].name] = None
    rows: list[Row] = [["Change", "Stop", "Id", "Longitude", "Latitude", "Lines"]]
    for number, new in enumerate(schedule.stops):
        if new.is_new:
            rows.append(["Add", new.name, new.id, new.lon, new.lat, ", ".join(lines[number])])
    return rows + [["Remove", s.name, s.id, s.lon, s.lat] for s in schedule.stops_removed]
