"""A plan's timetable, as a result holds it. Parts refer to each other by their places in lists."""

import numpy as np

from transit import network, trips
from transit.evaluation import Record
from transit.gtfs.details import Details, Fields


class ScheduleStop(Record):
    id: str
    name: str
    lon: float
    lat: float
    is_new: bool = False


class ScheduleRoute(Record):
    id: str
    name: str
    route_type: int
    long_name: str
    agency: str
    colour: str


class Course(Record):
    """Where some trips go. `pickup` and `drop_off` are GTFS's codes. `timepoints` lists calls."""

    route: int
    direction: int
    headsign: str
    length_km: float
    stops: list[int]
    pickup: list[int]
    drop_off: list[int]
    timepoints: list[int]
    stop_headsigns: list[str]
    shape: int | None
    shape_id: str


class Timing(Record):
    """Seconds from a trip's start. `arrival_s` is null where no bus waits at any call."""

    course: int
    departure_s: list[int]
    arrival_s: list[int] | None


class Day(Record):
    """The first five lists are by trip. A trip's bus deadheads for `deadhead_s` after it.

    The last two count the buses that are out every five minutes, from midnight.
    """

    kind: str
    trip_ids: list[str]
    timings: list[int]
    starts_s: list[int]
    blocks: list[str]
    deadhead_s: list[int]
    buses_out: list[int]
    buses_out_today: list[int] | None


class BlockRules(Record):
    layover_percent: float
    layover_min: float
    interline: bool
    deadhead_kmh: float


class FeedDetails(Record):
    """What today's feeds say beyond the timetable, for the export. It is as in `Details`."""

    agencies: dict[str, Fields]
    stops: dict[str, Fields]
    routes: dict[str, Fields]
    trips: dict[str, Fields]
    transfers: list[Fields]
    feed_info: Fields

    def as_details(self) -> Details:
        return Details(**dict(self))


class Schedule(Record):
    """`stops` ends with the stations of those that are called at."""

    rules: BlockRules
    stops: list[ScheduleStop]
    stops_removed: list[ScheduleStop]
    routes: list[ScheduleRoute]
    shapes: list[list[list[float]]]
    courses: list[Course]
    timings: list[Timing]
    days: list[Day]
    details: FeedDetails

    def as_stops(self) -> network.Stops:
        points = np.array([(stop.lon, stop.lat) for stop in self.stops]).reshape(-1, 2)
        return network.Stops([s.id for s in self.stops], [s.name for s in self.stops], points)

    def as_timetables(self) -> dict[str, trips.Timetable]:
        """By kind of day, with the trips in the order of the day's lists."""
        stops = self.as_stops()
        routes = [network.Route(**dict(route), patterns=()) for route in self.routes]
        courses = [self._course(course, routes[course.route], stops) for course in self.courses]
        timings = [
            trips.Timing(
                courses[t.course], np.array(t.arrival_s or t.departure_s), np.array(t.departure_s)
            )
            for t in self.timings
        ]
        timetables = {}
        for day in self.days:
            rows = zip(day.trip_ids, day.timings, day.starts_s, day.blocks, strict=True)
            timetables[day.kind] = trips.Timetable(
                tuple(
                    trips.Trip(
                        trip_id,
                        timings[timing],
                        start_s,
                        block,
                        self.details.trips.get(trip_id, {}),
                    )
                    for trip_id, timing, start_s, block in rows
                )
            )
        return timetables

    def _course(self, course: Course, route: network.Route, stops: network.Stops) -> trips.Course:
        return trips.Course(
            route=route,
            direction=course.direction,
            stops=stops.only(np.array(course.stops)),
            pickup=np.array(course.pickup),
            drop_off=np.array(course.drop_off),
            is_timepoint=np.isin(np.arange(len(course.stops)), course.timepoints),
            length_km=course.length_km,
            headsign=course.headsign,
            stop_headsigns=tuple(course.stop_headsigns),
            shape=None if course.shape is None else np.array(self.shapes[course.shape]),
            shape_id=course.shape_id,
        )
