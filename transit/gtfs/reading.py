"""The one way in for feeds, shared by the browser, the API and the command line."""

import csv
import tempfile
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from pathlib import Path

import duckdb
import numpy as np

from demand.arrays import Floats, Ints
from demand.errors import InputError
from demand.readers.reading import File
from demand.readers.sources import ARCHIVE_ERRORS
from demand.wording import counted
from transit.gtfs import details, records, values
from transit.gtfs.archive import FeedFiles, feed_of_tables, find_feeds, loose_tables
from transit.gtfs.calendars import read_calendar
from transit.gtfs.calls import A_TIME, Calls, read_calls
from transit.gtfs.feed import Courses, Feed, Frequencies, Shapes, TripCalls, Trips
from transit.gtfs.records import numbers_of
from transit.gtfs.tables import Tables
from transit.trips import BARRED

Progress = Callable[[float, str], None]


def read_feeds(
    files: Sequence[File],
    encoding: str | None = None,
    progress: Progress = lambda share, step: None,
) -> tuple[Feed, ...]:
    """`encoding` is for tables that are not Unicode. Each file may hold several feeds.

    Tables that are given one by one make one feed together.
    """
    feeds, tables = [], loose_tables(files)
    files = [file for file in files if file not in tables[1:]]
    for number, file in enumerate(files):
        if not file.path.exists():
            raise InputError(f"{file.name} cannot be opened: it does not exist. Check the path.")
        try:
            with ExitStack() as cleanup:
                if file in tables:
                    found = [feed_of_tables(tables, cleanup)]
                else:
                    found = find_feeds(file.path, file.name, cleanup)
                for index, feed_files in enumerate(found):
                    share = (number + index / len(found)) / len(files)
                    progress(0.05 + 0.8 * share, f"Reading {feed_files.name}"[:100])
                    feeds.append(_read_one(feed_files, encoding))
        except PermissionError as error:
            raise InputError(f"{file.name} cannot be opened: {error.strerror}.") from None
        except (*ARCHIVE_ERRORS, duckdb.Error, csv.Error) as error:
            reason = (str(error).splitlines() or ["it ends too soon"])[0][:200]
            raise InputError(
                f"{file.name} is damaged or locked ({reason}). Download or pack it again."
            ) from None
    return tuple(feeds)


def _read_one(files: FeedFiles, encoding: str | None) -> Feed:
    with (
        tempfile.TemporaryDirectory(prefix="gridwright-") as folder,
        closing(Tables(files, Path(folder), encoding)) as tables,
    ):
        return _feed_of(tables)


class _Skipped:
    """Counts each trip that is left out once, under the first reason found."""

    def __init__(self, tables: Tables, trip_ids: list[str]) -> None:
        self.tables, self.trip_ids = tables, trip_ids
        self.trips = np.zeros(0, int)
        self.counts: dict[str, int] = {}

    def add(self, trips: Ints, reason: str) -> None:
        if len(new := np.setdiff1d(trips, self.trips)):
            self.trips = np.union1d(self.trips, new)
            self.counts[reason] = len(new)
            example = self.trip_ids[new[0]]
            self.tables.warn(
                f'Trips that {reason} were skipped: {len(new):,} in all, such as "{example}".'
            )


def _feed_of(tables: Tables) -> Feed:
    agencies = records.read_agencies(tables)
    stops, stop_fields = records.read_stops(tables)
    routes, route_fields = records.read_routes(tables, agencies)
    passed_on = ("block_id", *details.TRIP_COLUMNS)
    table = tables.required(
        "trips",
        ("route_id", "service_id", "trip_id"),
        ("direction_id", "shape_id", "trip_headsign", *passed_on),
    )
    calendar, service_numbers = read_calendar(tables)
    rows = records.distinct_rows(table, ["trip_id"], tables, may_differ=passed_on)
    trip_ids = records.ids_of(table, "trip_id", rows)
    route = table.column("route_id").numbered(numbers_of([record.id for record in routes]))[rows]
    service = table.column("service_id").numbered(service_numbers)[rows]

    skipped = _Skipped(tables, trip_ids)
    skipped.add(np.flatnonzero(route < 0), "are on a route that is not in routes.txt")
    skipped.add(np.flatnonzero(service < 0), "have a service that is in neither calendar")
    frequencies = _read_frequencies(tables, trip_ids, skipped)
    calls, listed, stop_headsigns = read_calls(tables, trip_ids, stops, skipped.add)
    calls = calls.without(skipped.trips)
    if not len(calls.trip):
        reasons = "; ".join(f"{reason} ({count:,})" for reason, count in skipped.counts.items())
        raise InputError(f"{tables.name} has no trip that can be used. Its trips {reasons}.")

    shapes, headsigns = records.read_shapes(tables), table.column("trip_headsign")
    first_call = np.flatnonzero(calls.is_first)
    kept = calls.trip[first_call]
    courses, course = _courses(calls, route[kept])
    trips = Trips(
        course=course,
        service=service[kept],
        direction=table.column("direction_id").numbered({"0": 0, "1": 1})[rows][kept],
        shape=table.column("shape_id").numbered(numbers_of([*shapes]))[rows][kept],
        headsign=headsigns.codes[rows][kept],
        start_s=calls.departure_s[first_call],
        first_hop=first_call - np.arange(len(first_call)),
        hop_s=np.diff(calls.departure_s)[~calls.is_last[:-1]].astype(np.float32),
    )
    kept_ids = [trip_ids[trip] for trip in kept.tolist()]
    passed = details.Details(
        agencies=agencies.fields,
        stops=stop_fields,
        routes=route_fields,
        trips=details.fields_by_id(table, details.TRIP_COLUMNS, rows[kept], kept_ids),
        transfers=details.read_transfers(tables),
        feed_info=details.read_feed_info(tables),
    )
    return Feed(
        name=tables.name,
        time_zone=agencies.time_zone,
        stops=stops,
        routes=routes,
        headsigns=[" ".join(text.split()) for text in headsigns.texts],
        calendar=calendar,
        courses=courses,
        trips=trips,
        frequencies=_of_kept_trips(frequencies, kept),
        shapes=_packed([*shapes.values()]),
        skipped_trips=skipped.counts,
        warnings=tables.warnings,
        calls=_trip_calls(listed.without(skipped.trips)),
        trip_ids=kept_ids,
        block_ids=records.ids_of(table, "block_id", rows[kept]),
        shape_ids=[*shapes],
        stop_headsigns=stop_headsigns,
        details=passed,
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


def _read_frequencies(tables: Tables, trip_ids: list[str], skipped: _Skipped) -> Frequencies:
    table = tables.optional(
        "frequencies", ("trip_id", "start_time", "end_time", "headway_secs"), ("exact_times",)
    )
    if table is None:
        none = np.zeros(0, int)
        return Frequencies(none, none, none, none, np.zeros(0, bool))
    rows = records.distinct_rows(table, ["trip_id", "start_time"], tables, ["exact_times"])
    trip = table.column("trip_id").numbered(numbers_of(trip_ids))[rows]
    start_s = table.parsed("start_time", values.seconds, A_TIME)[rows]
    end_s = table.parsed("end_time", values.seconds, A_TIME)[rows]
    headway_s = table.parsed("headway_secs", values.whole_or_zero, "a number of seconds")[rows]

    if orphans := int((trip < 0).sum()):
        tables.warn(f"Skipped {counted(orphans, 'headway')} whose trip is not in trips.txt.")
    is_faulty = (headway_s <= 0) | (start_s == values.NO_TIME) | (end_s == values.NO_TIME)
    skipped.add(trip[is_faulty & (trip >= 0)], "repeat with no headway, or no start or end")
    end_s = np.where(end_s < start_s, end_s + values.DAY_S, end_s)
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
