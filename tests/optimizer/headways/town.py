"""A town of parallel routes, too far apart to walk between, so that each can be worked by hand."""

from dataclasses import dataclass, replace

from demand.readers.reading import File
from optimizer.problem.city import City
from optimizer.problem.problem import Problem
from optimizer.scenario import parse_scenario
from tests.optimizer.towns import trips
from tests.transit.gtfs.feeds import CALLS, TOWN, files_of, zipped
from transit.gtfs.reading import read_feeds

WEST, EAST, FAR_EAST = 8.5, 8.6, 8.7


@dataclass(frozen=True)
class Line:
    """Half an hour each way. Its riders all go from its west end to the stop at EAST."""

    name: str
    riders_per_hr: float
    headway_min: float = 20
    back_headway_min: float | None = None
    is_one_way: bool = False
    route_type: int = 3
    stops: tuple[float, ...] = (WEST, EAST)


BUSY, QUIET = Line("Busy", 200), Line("Quiet", 50)


def latitude_of(number):
    return 47 + number / 10


def feed_of(lines):
    tables = {name: TOWN[name][:1] for name in ("stops", "routes", "trips")} | {
        "stop_times": [CALLS],
        "frequencies": ["trip_id,start_time,end_time,headway_secs"],
    }
    for number, line in enumerate(lines):
        stops = [f"{line.name}@{longitude}" for longitude in line.stops]
        tables["routes"].append(f"r{number},{line.name},,{line.route_type}")
        for stop, longitude in zip(stops, line.stops, strict=True):
            tables["stops"].append(f"{stop},{stop},{latitude_of(number)},{longitude}")
        ways = [(stops, line.headway_min), (stops[::-1], line.back_headway_min or line.headway_min)]
        for direction, (way, headway_min) in enumerate(ways[: 1 if line.is_one_way else 2]):
            trip = f"t{number}-{direction}"
            tables["trips"].append(f"r{number},wk,{trip},{direction}")
            # Buses turn straight back.
            first = f"06:{direction * 30 % round(headway_min):02d}:00"
            tables["frequencies"].append(f"{trip},{first},10:00:00,{round(60 * headway_min)}")
            for call, stop in enumerate(way):
                time = f"06:{30 * call // (len(way) - 1):02d}:00"
                tables["stop_times"].append(f"{trip},{time},{time},{stop},{call}")
    return TOWN | tables


def town(folder, lines=(BUSY, QUIET), /, **sections):
    """To be retimed. With no layover, a route takes as many buses as it has departures an hour."""
    (folder / "feed.zip").write_bytes(zipped(files_of(feed_of(lines))))
    rows = [
        (WEST, latitude_of(number), EAST, latitude_of(number), line.riders_per_hr)
        for number, line in enumerate(lines)
    ]
    sections["network"] = {"method": "retime"} | sections.get("network", {})
    sections["timetable"] = {"layover_percent": 0} | sections.get("timetable", {})
    city = City(read_feeds([File.at(folder / "feed.zip")]))
    return Problem(parse_scenario(sections), replace(trips(*rows), mapped=True), city)
