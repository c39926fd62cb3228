"""A four-stop feed, as the tables that the feed tests vary."""

import csv
import datetime
import io
import zipfile

from demand.readers.reading import File
from transit.gtfs.reading import read_feeds
from transit.gtfs.service import service_of
from transit.hours import Hours

WEDNESDAY = datetime.date(2026, 3, 11)
DAYS = "monday,tuesday,wednesday,thursday,friday,saturday,sunday"
CALLS = "trip_id,arrival_time,departure_time,stop_id,stop_sequence"
# From 7 to 9: two trips out, of 10 and 14 minutes, and one back, of 12. B is a quarter of the way.
TOWN = {
    "agency": [
        "agency_id,agency_name,agency_url,agency_timezone",
        "T,Town buses,https://example.org,Europe/Zurich",
    ],
    "stops": [
        "stop_id,stop_name,stop_lat,stop_lon",
        "A,Mühle,47.31,8.51",
        "B,Bridge,47.31,8.52",
        "C,Church,47.31,8.55",
        "D,Depot,47.34,8.53",
    ],
    "routes": ["route_id,route_short_name,route_long_name,route_type", "r1,1,Riverside,3"],
    "calendar": [f"service_id,{DAYS},start_date,end_date", "wk,1,1,1,1,1,0,0,20260302,20260327"],
    "trips": [
        "route_id,service_id,trip_id,direction_id",
        "r1,wk,t1,0",
        "r1,wk,t2,0",
        "r1,wk,t3,1",
        "r1,wk,late,0",
    ],
    "stop_times": [
        CALLS,
        "t1,07:00:00,07:00:00,A,1",
        "t1,07:03:00,07:04:00,B,2",
        "t1,07:10:00,07:15:00,C,3",
        "t2,08:59:00,08:59:00,A,1",
        "t2,09:05:00,09:05:00,B,2",
        "t2,09:13:00,09:13:00,C,3",
        "t3,07:30:00,07:30:00,C,1",
        "t3,07:42:00,07:42:00,A,2",
        "late,09:00:00,09:00:00,A,1",
        "late,09:10:00,09:10:00,C,2",
    ],
}


def plus(**rows):
    """The town, with rows added to some tables."""
    return TOWN | {table: [*TOWN.get(table, []), *more] for table, more in rows.items()}


def files_of(tables, folder="", encoding="utf-8"):
    return {
        f"{folder}{table}.txt": "".join(f"{row}\n" for row in rows).encode(encoding)
        for table, rows in tables.items()
        if rows is not None
    }


def zipped(files):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return output.getvalue()


def feeds_of(folder, *feeds):
    paths = [folder / f"feed-{number}.zip" for number in range(len(feeds))]
    for path, tables in zip(paths, feeds, strict=True):
        path.write_bytes(zipped(files_of(tables)))
    return read_feeds([File.at(path) for path in paths])


def read_zip(folder, data, date=WEDNESDAY, hours="7-9", encoding=None):
    (folder / "feed.zip").write_bytes(data)
    feeds = read_feeds([File.at(folder / "feed.zip")], encoding)
    return service_of(feeds, date, Hours.parse(hours))


def read(folder, tables=TOWN, **how):
    return read_zip(folder, zipped(files_of(tables)), **how)


def outline_of(service):
    """Each pattern as its route, its stops' names, its hops and its departures an hour."""
    names = service.network.stops.names
    return sorted(
        (
            route.name,
            "".join(names[stop][0] for stop in pattern.stops),
            pattern.hop_min.round(3).tolist(),
            round(pattern.departures_per_hr, 6),
        )
        for route in service.network.routes
        for pattern in route.patterns
    )


TOWN_OUTLINE = [("1", "CM", [12], 0.5), ("1", "MBC", [5, 7], 1)]


def rows_of(data, table):
    with zipfile.ZipFile(io.BytesIO(data)) as feed:
        return list(csv.DictReader(io.StringIO(feed.read(f"{table}.txt").decode())))
