"""Read an exported feed as a scheduler would, with no code of the product's."""

import csv
import datetime
import io
import zipfile
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from math import cos, hypot, radians

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def seconds(text):
    hours, minutes, rest = map(int, text.split(":"))
    return 3600 * hours + 60 * minutes + rest


@dataclass(frozen=True)
class Trip:
    """`row` is from trips.txt, and `calls` from stop_times.txt."""

    row: dict
    calls: list

    @property
    def start_s(self):
        return seconds(self.calls[0]["departure_time"])

    @property
    def end_s(self):
        return seconds(self.calls[-1]["arrival_time"])

    def at(self, stop_id, column="departure_time"):
        return [seconds(call[column]) for call in self.calls if call["stop_id"] == stop_id]


class Feed:
    def __init__(self, data):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            self.tables = {
                name.removesuffix(".txt"): list(
                    csv.DictReader(
                        io.StringIO(archive.read(name).decode("utf-8-sig", "replace")),
                        skipinitialspace=True,
                    )
                )
                for name in archive.namelist()
                if name.endswith(".txt")
            }
        calls = defaultdict(list)
        for call in sorted(self.tables["stop_times"], key=lambda call: int(call["stop_sequence"])):
            calls[call["trip_id"]].append(call)
        trips = (
            Trip(row, calls[row["trip_id"]])
            for row in self.tables["trips"]
            if calls[row["trip_id"]]
        )
        self.trips = sorted(trips, key=lambda trip: trip.start_s)
        self.stops = {stop["stop_id"]: stop for stop in self.tables["stops"]}

    def on(self, day="wednesday", route=None, direction=None):
        """`day` is a day of the week, or a date."""
        running = [trip for trip in self.trips if trip.row["service_id"] in self._services(day)]
        return [
            trip
            for trip in running
            if route in (None, trip.row["route_id"])
            and (direction is None or trip.row["direction_id"] == str(direction))
        ]

    def _services(self, day):
        calendar = self.tables.get("calendar", [])
        if not isinstance(day, datetime.date):
            return {row["service_id"] for row in calendar if row[day] == "1"}
        date = f"{day:%Y%m%d}"
        services = {
            row["service_id"]
            for row in calendar
            if row[WEEKDAYS[day.weekday()]] == "1" and row["start_date"] <= date <= row["end_date"]
        }
        for row in self.tables.get("calendar_dates", []):
            if row["date"] == date:
                (services.add if row["exception_type"] == "1" else services.discard)(
                    row["service_id"]
                )
        return services

    def starts_min(self, *which, **how):
        return [trip.start_s / 60 for trip in self.on(*which, **how)]

    def blocks(self, day="wednesday"):
        blocks = defaultdict(list)
        for trip in self.on(day):
            if trip.row["block_id"]:
                blocks[trip.row["block_id"]].append(trip)
        return blocks

    def most_buses(self, first_hr, last_hr, day="wednesday"):
        spans = []
        for trips in self.blocks(day).values():
            spans += [(trip.start_s, trip.end_s) for trip in trips]
            spans += [
                (a.end_s, b.start_s) for a, b in pairwise(trips) if b.start_s - a.end_s <= 3600
            ]
        moments = {3600 * first_hr, *(s for s, _ in spans if 3600 * first_hr < s < 3600 * last_hr)}
        return max(sum(start <= moment < end for start, end in spans) for moment in moments)

    def impossible_joins(self, layover_share=0.0, day="wednesday", but=()):
        """Of new trips, or of any but the joins of these trips' ids."""
        return [
            (before.row["trip_id"], after.row["trip_id"])
            for trips in self.blocks(day).values()
            for before, after in pairwise(trips)
            if not (before.row["trip_id"] in but and after.row["trip_id"] in but)
            and after.start_s - before.end_s + 1
            < layover_share * (before.end_s - before.start_s) + self._deadhead_s(before, after)
        ]

    def _deadhead_s(self, before, after):
        ends = (self.stops[call["stop_id"]] for call in (before.calls[-1], after.calls[0]))
        (x, y), (other_x, other_y) = ((float(s["stop_lon"]), float(s["stop_lat"])) for s in ends)
        length_km = 111 * hypot((x - other_x) * cos(radians(y)), y - other_y)
        return 3600 * 1.3 * length_km / 30 if length_km > 0.2 else 0
