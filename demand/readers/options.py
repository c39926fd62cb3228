"""What a person can say about how a demand file is to be read."""

import codecs
import re
import zoneinfo
from collections.abc import Mapping
from dataclasses import dataclass

from demand.errors import SettingsError
from demand.settings import clean_section, number, text

ONE_TRIP_A_ROW = "none"
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
DAY_GROUPS = {"all": "mon-sun", "weekdays": "mon-fri", "weekends": "sat-sun"}


def parse_days(value: str) -> set[int]:
    """Days of the week, Monday being 0."""
    days: set[int] = set()
    for part in value.lower().replace(" ", "").replace("–", "-").split(","):
        ends = [
            index
            for word in DAY_GROUPS.get(part, part).split("-")
            for index, name in enumerate(WEEKDAYS)
            if len(word) >= 2 and name.startswith(word)
        ]
        if len(ends) != DAY_GROUPS.get(part, part).count("-") + 1 or len(ends) > 2:
            raise ValueError('must be like "weekdays", "weekends", "all", "tue-thu" or "mon,fri".')
        days.update((ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1))
    return days


def parse_hours(value: str) -> tuple[int, int]:
    """The first minute of the day that counts, and how many minutes do."""
    clock = r"\s*([01]?\d|2[0-4])(?::([0-5]\d))?\s*"
    found = re.fullmatch(f"{clock}[-–]{clock}", value)
    start, end = (int(found[i]) * 60 + int(found[i + 1] or 0) for i in (1, 3)) if found else (0, 0)
    if start == end:
        raise ValueError('must be a span of the day, like "7-9", "06:30-09:00" or "22-2".')
    return start % 1440, (end - start) % 1440 or 1440


def check_crs(value: str) -> None:
    # Only a code is taken: a full definition can name grid files for PROJ to open.
    if not re.fullmatch(r"([A-Za-z]{3,6}: ?)?(\d{3,6}|CRS84)", value):
        raise ValueError('must be the code of a coordinate system, like "EPSG:3735".')


def check_encoding(value: str) -> None:
    try:
        "a".encode(codecs.lookup(value).name)
    except (LookupError, UnicodeError):
        raise ValueError('must name a text encoding, like "utf-8" or "cp1252".') from None


def _check_time_zone(value: str) -> None:
    if value not in zoneinfo.available_timezones() - {"localtime"}:
        raise ValueError('must name a time zone, like "America/Chicago" or "UTC".')


@dataclass(frozen=True)
class ReadOptions:
    count: str | None = text(
        "Trip count", 'The column, or OMX matrix, that holds trips; "none" for one trip a row.'
    )
    origin: str | None = text("Origin zone", "The column with the zone where a trip starts.")
    destination: str | None = text("Destination zone", "The column with the zone where it ends.")
    origin_x: str | None = text("Origin longitude", "The column with the start's longitude or x.")
    origin_y: str | None = text("Origin latitude", "The column with the start's latitude or y.")
    destination_x: str | None = text("Destination longitude", "Likewise for the end of a trip.")
    destination_y: str | None = text("Destination latitude", "Likewise for the end of a trip.")
    zone_id: str | None = text("Zone key", "The column of the zones file that holds the ids.")
    zone_x: str | None = text("Zone longitude", "In a table of zone points: longitude or x.")
    zone_y: str | None = text("Zone latitude", "In a table of zone points: latitude or y.")
    crs: str | None = text(
        "Coordinate system", "Its code, like EPSG:3735, if the file states none.", check=check_crs
    )
    axes: str | None = text(
        "Longitude and latitude",
        "Whether the two are as the file labels them, or have been swapped.",
        choices=("as-labelled", "swapped"),
    )
    sheet: str | None = text("Sheet", "The sheet of a workbook, or file in a zip, with the trips.")
    layer: str | None = text("Zones layer", "The layer, sheet or file in a zip with the zones.")
    lookup: str | None = text("Zone lookup", "The OMX lookup that names the rows and columns.")
    rows: str | None = text(
        "Rows are", "What the rows of a matrix stand for.", choices=("origins", "destinations")
    )
    values: str | None = text(
        "Values are",
        "Confirms that a matrix holds trips, though it looks like times or distances.",
        choices=("trips",),
    )
    sums: str | None = text(
        "Sums are",
        "What a matrix's first or last row and column are, if they add up the others.",
        choices=("totals", "zones"),
    )
    only: str | None = text(
        "Only rows where",
        "Keeps some rows, like mode=bus or year=2021; sex=*. A * adds up all of a column's "
        'values, and "everything" keeps every row.',
    )
    decimal: str | None = text(
        "Decimal mark",
        "Settles whether 1,036 is about one or a thousand.",
        choices=("point", "comma"),
    )
    encoding: str | None = text(
        "Text encoding", "The code page of a file that is not Unicode.", check=check_encoding
    )
    time: str | None = text("Start time", "The column with the date and time of each trip.")
    days: str | None = text(
        "Days", "Keep trips on these days: weekdays, weekends, all, tue-thu.", check=parse_days
    )
    hours: str | None = text(
        "Hours",
        "Keep trips that start in this span, like 7-9. Gives trips per average hour.",
        check=parse_hours,
    )
    date_order: str | None = text(
        "Date order",
        "Settles whether 01/02 is in February or January.",
        choices=("day-first", "month-first"),
    )
    residents: str | None = text("Residents", "For a gravity model: the column of residents.")
    jobs: str | None = text("Jobs", "For a gravity model: the column of jobs.")
    decay_km: float = number(
        "Distance decay",
        "For a gravity model: a job's pull falls to 37% over this distance.",
        5,
        "km",
        0.1,
        1000,
    )
    direction: str = text(
        "Direction",
        "Trips as in the file, reversed (an evening peak from a morning table), or half each way.",
        "as-given",
        choices=("as-given", "reversed", "both"),
    )
    blanks: str | None = text(
        "Blank zones are",
        "Whether a blank zone repeats the one above it, as in a pivot table, or is not known.",
        choices=("as-above", "unknown"),
    )
    date_column: str | None = text(
        "Start date", "The column with each trip's date, where that is apart from its time."
    )
    time_zone: str | None = text(
        "Local time zone",
        "For start times that are in UTC: the city's own zone, like Europe/Zurich.",
        check=_check_time_zone,
    )


def parse_options(given: Mapping[str, object]) -> ReadOptions:
    values, problems = clean_section(ReadOptions, given)
    if problems:
        raise SettingsError(problems)
    return ReadOptions(**values)
