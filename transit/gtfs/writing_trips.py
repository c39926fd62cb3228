"""Timetables as a feed: every trip, with its block and its time at each stop."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

from transit.gtfs.calendars import WEEKDAYS
from transit.gtfs.details import Details, Fields
from transit.gtfs.values import clock_text
from transit.gtfs.writing import AGENCY, Publication, text_colour, zipped
from transit.network import Route, Stops, distinct_from
from transit.periods import KINDS_OF_DAY
from transit.trips import Course, Timetable, Trip

STOP_TIMES = (
    "trip_id arrival_time departure_time stop_id stop_sequence pickup_type drop_off_type timepoint"
)


def write_timetables(
    days: Mapping[str, Timetable], stops: Stops, details: Details, publication: Publication
) -> bytes:
    """`days` is by kind of day. `stops` has all that are called at, and their stations."""
    runs = _runs(days)
    courses = list(dict.fromkeys(run.trip.course for run in runs))
    routes = list({course.route.id: course.route for course in courses}.values())
    own = _own_agency(routes, publication)
    agencies = _agencies([route.agency or own for route in routes], details, publication)
    shape_ids = _shape_ids(courses)
    named: dict[str, list[Fields]] = {
        "agency": list(agencies.values()),
        "stops": _stops(stops, details),
        "routes": [_route(route, agencies[route.agency or own], details) for route in routes],
        "trips": [_trip(run, shape_ids) for run in runs],
        "transfers": details.transfers,
    }
    tables = {name: _table(rows) for name, rows in named.items() if rows}
    tables["calendar"] = _calendar(runs, publication)
    tables["stop_times"] = _stop_times(runs, has_headsigns=any(c.stop_headsigns for c in courses))
    if shape_ids:
        tables["shapes"] = _shapes(shape_ids)
    first_agency = next(iter(agencies.values()), {})
    language = {"feed_lang": first_agency.get("agency_lang", "en")}
    return zipped(tables, publication, language | details.feed_info)


@dataclass
class _Run:
    """A trip, and the kinds of day on which it is just the same."""

    id: str
    trip: Trip
    kinds: list[str] = field(default_factory=list)

    @property
    def service_id(self) -> str:
        return "-".join(self.kinds)


def _runs(days: Mapping[str, Timetable]) -> list[_Run]:
    runs: dict[tuple[object, ...], _Run] = {}
    ids: set[str] = set()
    for kind, timetable in days.items():
        for trip in timetable.trips:
            key = trip.id, trip.timing, trip.start_s, trip.block
            if key not in runs:
                runs[key] = _Run(f"{trip.id}~{kind}" if trip.id in ids else trip.id, trip)
                ids.add(trip.id)
            runs[key].kinds.append(kind)
    return list(runs.values())


def _table(rows: list[Fields]) -> list[Sequence[object]]:
    columns = list(dict.fromkeys(column for row in rows for column in row))
    return [columns, *([row.get(column, "") for column in columns] for row in rows)]


def _own_agency(routes: list[Route], publication: Publication) -> str:
    """That of the new lines: the one that is named, or else the only one that runs buses today."""
    of_buses = {route.agency for route in routes if route.agency and route.is_bus}
    return of_buses.pop() if len(of_buses) == 1 and not publication.is_named else publication.name


def _agencies(names: list[str], details: Details, publication: Publication) -> dict[str, Fields]:
    agencies: dict[str, Fields] = {}
    for name in dict.fromkeys(names):
        fields = details.agencies.get(name, {})
        taken = [agency["agency_id"] for agency in agencies.values()]
        agencies[name] = {"agency_url": publication.agency_url} | fields
        agencies[name] |= {
            "agency_id": distinct_from(taken, [fields.get("agency_id", AGENCY)])[0],
            "agency_name": name,
            "agency_timezone": publication.time_zone,
        }
    return agencies


def _stops(stops: Stops, details: Details) -> list[Fields]:
    return [
        {"stop_id": stop_id, "stop_name": name, "stop_lat": f"{lat:.6f}", "stop_lon": f"{lon:.6f}"}
        | details.stops.get(stop_id, {})
        for (stop_id, lon, lat), name in zip(stops.keys, stops.names, strict=True)
    ]


def _route(route: Route, agency: Fields, details: Details) -> Fields:
    fields = details.routes.get(route.id, {})
    # A route that today's feed names keeps those names, in the columns that they had.
    has_names = "route_short_name" in fields or "route_long_name" in fields
    return {
        "route_id": route.id,
        "agency_id": agency["agency_id"],
        "route_short_name": "" if has_names else route.name,
        "route_long_name": "" if has_names else route.long_name,
        "route_type": str(route.route_type),
        "route_color": route.colour,
        "route_text_color": text_colour(route.colour),
    } | fields


def _trip(run: _Run, shape_ids: dict[Course, str]) -> Fields:
    trip, course = run.trip, run.trip.course
    return {
        "route_id": course.route.id,
        "service_id": run.service_id,
        "trip_id": run.id,
        "trip_headsign": course.headsign,
        "direction_id": str(course.direction) if course.direction >= 0 else "",
        "block_id": trip.block,
        "shape_id": shape_ids.get(course, ""),
    } | trip.fields


def _calendar(runs: list[_Run], publication: Publication) -> list[Sequence[object]]:
    rows: list[Sequence[object]] = [["service_id", *WEEKDAYS, "start_date", "end_date"]]
    for service_id, kinds in {run.service_id: run.kinds for run in runs}.items():
        days = {day for kind in kinds for day in KINDS_OF_DAY[kind]}
        rows.append([service_id, *(int(day in days) for day in range(7)), *publication.dates])
    return rows


def _stop_times(runs: list[_Run], *, has_headsigns: bool) -> list[Sequence[object]]:
    rows: list[Sequence[object]] = [STOP_TIMES.split() + ["stop_headsign"] * has_headsigns]
    clock = cache(clock_text)
    for run in runs:
        timing, course, start_s = run.trip.timing, run.trip.course, run.trip.start_s
        calls = len(course.stops)
        columns = [
            [run.id] * calls,
            map(clock, (start_s + timing.arrival_s).clip(0).tolist()),
            map(clock, (start_s + timing.departure_s).tolist()),
            course.stops.ids,
            range(1, calls + 1),
            course.pickup.tolist(),
            course.drop_off.tolist(),
            course.is_timepoint.astype(int).tolist(),
        ]
        if has_headsigns:
            columns.append(course.stop_headsigns or [""] * calls)
        rows += zip(*columns, strict=True)
    return rows


def _shape_ids(courses: list[Course]) -> dict[Course, str]:
    """Courses that are drawn alike share a shape, unless a feed gave each its own."""
    ids: dict[tuple[str, bytes], str] = {}
    of_course = {}
    for course in sorted(courses, key=lambda course: not course.shape_id):
        if course.shape is not None:
            key = course.shape_id, course.shape.tobytes()
            if key not in ids:
                wanted = course.shape_id or f"{course.route.id}-{course.direction}"
                ids[key] = distinct_from(ids.values(), [wanted])[0]
            of_course[course] = ids[key]
    return of_course


def _shapes(shape_ids: dict[Course, str]) -> list[Sequence[object]]:
    rows: list[Sequence[object]] = [
        ["shape_id", "shape_pt_lat", "shape_pt_lon", "shape_pt_sequence"]
    ]
    for shape_id, course in {shape_id: course for course, shape_id in shape_ids.items()}.items():
        assert course.shape is not None
        rows += ([shape_id, lat, lon, n] for n, (lon, lat) in enumerate(course.shape.tolist(), 1))
    return rows
