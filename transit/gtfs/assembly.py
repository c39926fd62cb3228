"""From a feed's tables to the feed. Trips come first, since they decide which rows matter."""

from dataclasses import replace

import numpy as np

from demand.arrays import Floats, Ints
from demand.errors import InputError
from demand.limits import check_count
from demand.wording import counted
from transit.gtfs import details, limits, records, times, values
from transit.gtfs.calendars import read_calendar
from transit.gtfs.calls import Calls
from transit.gtfs.checks.checking import checked
from transit.gtfs.checks.stray_stops import with_strays_moved
from transit.gtfs.feed import Courses, Feed, Frequencies, Shapes, TripCalls, Trips
from transit.gtfs.records import numbers_of
from transit.gtfs.stop_times import fixed_rows, open_stop_times, read_stop_times
from transit.gtfs.tables import Table, Tables
from transit.gtfs.trip_notes import TripNotes
from transit.gtfs.values import A_TIME
from transit.trips import BARRED

PASSED_ON = ("block_id", *details.TRIP_COLUMNS)


def feed_of(tables: Tables) -> Feed:
    table = tables.required(
        "trips",
        ("route_id", "service_id", "trip_id"),
        ("direction_id", "shape_id", "trip_headsign", *PASSED_ON),
    )
    stop_times = open_stop_times(tables, table.column("trip_id").texts)
    trip_column = stop_times.column("trip_id")
    table = table.used_for("trip_id", trip_column.texts)
    rows = records.distinct_rows(table, ["trip_id"], tables, may_differ=PASSED_ON)
    notes = TripNotes(tables, records.ids_of(table, "trip_id", rows))
    trip_of_row = trip_column.numbered(numbers_of(notes.trip_ids))
    is_fixed = fixed_rows(stop_times, trip_of_row, notes)
    _require_trips(notes)

    def used(column: str) -> set[str]:
        return table.column(column).texts_in(np.delete(rows, notes.skipped)) - {""}

    agencies = records.read_agencies(tables)
    routes, route_fields = records.read_routes(tables, agencies, used("route_id"))
    calendar, service_numbers = read_calendar(tables, used("service_id"))
    route = table.column("route_id").numbered(numbers_of([record.id for record in routes]))[rows]
    service = table.column("service_id").numbered(service_numbers)[rows]
    notes.skip(np.flatnonzero(route < 0), "are on a route that is not in routes.txt")
    notes.skip(np.flatnonzero(service < 0), "have a service that is in neither calendar")
    frequencies = _read_frequencies(tables, notes)

    is_fixed &= ~np.isin(trip_of_row, notes.skipped)
    stops, stop_fields = records.read_stops(tables, stop_times.column("stop_id").texts_in(is_fixed))
    found = read_stop_times(stop_times, trip_of_row, is_fixed, stops, notes)
    _require_trips(notes)
    calls = found.calls
    kept = calls.trip[calls.is_first]
    kept_ids = [notes.trip_ids[trip] for trip in kept.tolist()]
    courses, course = _courses(calls, route[kept])
    if courses.is_deadhead.all():
        raise InputError(f"{tables.name} has no trip that can be boarded: pickup_type is always 1.")
    # Blank times are shared out by distance, so stops must be in their places first.
    stops, strays = with_strays_moved(stops, routes, courses, course, calls)
    times.fill_blanks(calls, stops)
    times.fill_blanks(found.listed, stops)

    shapes = records.read_shapes(tables, used("shape_id"))
    trips = _trips(table, rows[kept], calls, course, service[kept], [*shapes])
    passed = details.Details(
        agencies=agencies.fields,
        stops=stop_fields,
        routes=route_fields,
        trips=details.fields_by_id(table, details.TRIP_COLUMNS, rows[kept], kept_ids),
        transfers=details.read_transfers(tables),
        feed_info=details.read_feed_info(tables),
    )
    feed = Feed(
        name=tables.name,
        time_zone=next(iter(agencies.time_zones), ""),
        stops=stops,
        routes=routes,
        headsigns=[" ".join(text.split()) for text in table.column("trip_headsign").texts],
        calendar=calendar,
        courses=courses,
        trips=trips,
        frequencies=_of_kept_trips(frequencies, kept),
        shapes=_packed([*shapes.values()]),
        skipped_trips=notes.skipped_counts,
        warnings=tables.warnings,
        calls=_trip_calls(found.listed),
        trip_ids=kept_ids,
        block_ids=records.ids_of(table, "block_id", rows[kept]),
        shape_ids=[*shapes],
        stop_headsigns=found.headsigns,
        details=passed,
    )
    repairs = [
        replace(repair, trips=np.flatnonzero(np.isin(kept, repair.trips)))
        for repair in notes.repairs
    ]
    return checked(feed, strays, repairs, agencies.time_zones)


def _require_trips(notes: TripNotes) -> None:
    if len(notes.skipped) == len(notes.trip_ids):
        counts = notes.skipped_counts.items()
        reasons = "; ".join(f"{reason} ({count:,})" for reason, count in counts)
        raise InputError(f"{notes.tables.name} has no trip that can be used. Its trips {reasons}.")


def _trips(
    table: Table, rows: Ints, calls: Calls, course: Ints, service: Ints, shape_ids: list[str]
) -> Trips:
    first_call = np.flatnonzero(calls.is_first)
    directions = {"0": 0, "1": 1, "0.0": 0, "1.0": 1}
    return Trips(
        course=course,
        service=service,
        direction=table.column("direction_id").numbered(directions)[rows],
        shape=table.column("shape_id").numbered(numbers_of(shape_ids))[rows],
        headsign=table.column("trip_headsign").codes[rows],
        start_s=calls.departure_s[first_call],
        first_hop=first_call - np.arange(len(first_call)),
        hop_s=np.diff(calls.departure_s)[~calls.is_last[:-1]].astype(np.float32),
    )


def _trip_calls(calls: Calls) -> TripCalls:
    first = np.flatnonzero(calls.is_first)
    start_s = calls.departure_s[first].round()
    from_s = start_s[calls.is_first.cumsum() - 1]
    return TripCalls(
        first=np.append(first, len(calls.trip)),
        start_s=start_s.astype(np.int32),
        stop=calls.stop.astype(np.int32),
        arrival_s=(calls.arrival_s - from_s).round().astype(np.int32),
        departure_s=(calls.departure_s - from_s).round().astype(np.int32),
        pickup=calls.pickup,
        drop_off=calls.drop_off,
        is_timepoint=calls.is_timepoint,
        headsign=calls.headsign,
    )


def _courses(calls: Calls, route: Ints) -> tuple[Courses, Ints]:
    """With each trip's course."""
    # Nobody alights at a first call or boards at a last, so the rules there part no patterns.
    can_board = (calls.pickup != BARRED) | calls.is_last
    can_alight = (calls.drop_off != BARRED) | calls.is_first
    described = 4 * calls.stop + 2 * can_board + can_alight
    bounds = np.append(np.flatnonzero(calls.is_first), len(described)).tolist()
    numbers: dict[tuple[int, bytes], int] = {}
    course = np.array(
        [
            numbers.setdefault((own_route, described[start:end].tobytes()), len(numbers))
            for own_route, start, end in zip(route.tolist(), bounds, bounds[1:], strict=False)
        ]
    )
    _, example = np.unique(course, return_index=True)
    spans = [np.arange(bounds[trip], bounds[trip + 1]) for trip in example.tolist()]
    first_call, chosen = np.cumsum([0, *map(len, spans)]), np.concatenate(spans)
    courses = Courses(
        route[example], first_call, calls.stop[chosen], can_board[chosen], can_alight[chosen]
    )
    return courses, course


def _read_frequencies(tables: Tables, notes: TripNotes) -> Frequencies:
    columns = ("trip_id", "start_time", "end_time", "headway_secs")
    used = {*notes.trip_ids} - {notes.trip_ids[trip] for trip in notes.skipped.tolist()}
    table = tables.optional("frequencies", columns, ("exact_times",), ("trip_id", used))
    if table is None:
        none = np.zeros(0, int)
        return Frequencies(none, none, none, none, np.zeros(0, bool))
    rows = records.distinct_rows(table, ["trip_id", "start_time"], tables, ["exact_times"])
    trip = table.column("trip_id").numbered(numbers_of(notes.trip_ids))[rows]
    start_s = table.parsed("start_time", values.seconds, A_TIME)[rows]
    end_s = table.parsed("end_time", values.seconds, A_TIME)[rows]
    headway_s = table.parsed("headway_secs", values.whole_or_zero, "a number of seconds")[rows]

    if orphans := int((trip < 0).sum()):
        tables.warn(f"Skipped {counted(orphans, 'headway')} whose trip is not in trips.txt.")
    is_faulty = (headway_s <= 0) | (start_s == values.NO_TIME) | (end_s == values.NO_TIME)
    notes.skip(trip[is_faulty & (trip >= 0)], "repeat with no headway, or no start or end")
    end_s = np.where(end_s < start_s, end_s + values.DAY_S, end_s)
    departures = ((end_s - start_s) / headway_s.clip(1))[table.is_used[rows] & ~is_faulty].sum()
    mend = "Is headway_secs in seconds?"
    check_count(departures, limits.MAX_REPEATED_TRIPS, "departures", table.name, mend)
    is_exact = table.column("exact_times").numbered({"1": 1, "1.0": 1})[rows] == 1
    return Frequencies(trip, start_s, end_s, headway_s, is_exact)


def _of_kept_trips(frequencies: Frequencies, kept: Ints) -> Frequencies:
    rows = np.isin(frequencies.trip, kept)
    return Frequencies(
        np.searchsorted(kept, frequencies.trip[rows]),
        frequencies.start_s[rows],
        frequencies.end_s[rows],
        frequencies.headway_s[rows],
        frequencies.is_exact[rows],
    )


def _packed(shapes: list[Floats]) -> Shapes:
    return Shapes(np.cumsum([0, *map(len, shapes)]), np.concatenate([np.zeros((0, 2)), *shapes]))
