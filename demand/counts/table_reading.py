"""Read one table of counts into rows for an average day."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from demand.arrays import Floats, Ints, Mask
from demand.counts import model
from demand.counts.columns import KeyFinder, says
from demand.counts.measures import Measure, find_measures
from demand.counts.model import NOT_GIVEN, Boardings, CountedStop, Rows, grouped
from demand.counts.names import FeedNames, KnownTrip, plain_key, route_key
from demand.counts.positions import has_positions, positions
from demand.counts.settings import NONE, CountSettings
from demand.counts.times import WEEKEND
from demand.counts.totals import total_rows
from demand.counts.when import Days, days_between, days_in, spans_of
from demand.errors import InputError
from demand.readers.context import Context
from demand.readers.layers import Layer
from demand.readers.numbers import read_counts
from demand.readers.tables import Labels, Table
from demand.wording import amount, counted

# About a metre, so that one stop's rows get one position.
POSITION_DIGITS = 5
FEWEST_TRIPS_COUNTED = 0.95
RIDE_DATES = "ridership_start_date", "ridership_end_date"
WHEN = r"\b(day|daytype|dow|date|week|month|year|season|service|schedule)\b"
NO_TRIP = KnownTrip("", NOT_GIVEN, NOT_GIVEN)


@dataclass(frozen=True)
class TableCounts:
    """`says_days` is whether the table, or its name, told any kind of day."""

    name: str
    counts: Boardings
    says_days: bool


class TableReader:
    """`named_day` is the kind of day that the file's or the sheet's name gives, if any."""

    def __init__(
        self,
        opened: Layer | Table,
        named_day: int | None,
        known: FeedNames,
        settings: CountSettings,
        context: Context,
    ) -> None:
        self.opened, self.named_day, self.known = opened, named_day, known
        self.settings, self.context = settings, context
        self.table = table = opened.table if isinstance(opened, Layer) else opened
        self.size = table.row_count()
        self.is_by_stop = (settings.boardings_stop or "").casefold() != NONE
        self.has_positions = self.is_by_stop and has_positions(opened)
        self.keys = KeyFinder(table, known, settings).keys(has_positions=self.has_positions)
        self.measures = find_measures(table, self.keys.columns, settings)

    def read(self) -> TableCounts:
        is_counted = self._is_counted()
        ons = [read_counts(self.table, m.ons, self.context, is_counted) for m in self.measures]
        weights = np.sum(ons, axis=0)
        is_sum = total_rows(self.table, self.keys.columns, self.keys.route, weights, self._is_known)
        is_kept = self._without(is_counted, is_sum, weights, "of totals")

        trips = self._trips()
        routes, (stops, stop), days = self._routes(trips), self._stops(), self._days(trips)
        route = np.where(np.array(routes.texts)[routes.codes] == "", NOT_GIVEN, routes.codes)
        is_nowhere = (route == NOT_GIVEN) & (stop == NOT_GIVEN)
        is_kept = self._without(is_kept, is_nowhere, weights, "with no route or stop")
        why = f'whose "{self.keys.day}" is no weekday, Saturday or Sunday'
        is_kept = self._without(is_kept, days.kind == NOT_GIVEN, weights, why)

        self._warn_of_days_added([route, stop], is_kept)

        # Automatic counters ride a sample of the trips, so each has its own number of days.
        sampled = self.table.labels(self.keys.trip).codes if self.keys.trip else route
        shares, spans = days.shares(sampled, is_kept), self._spans(trips, is_kept)
        rows = Rows(route, stop, days.kind, spans[:, 0], spans[:, 1], shares, shares)
        parts = [
            self._part(m, its_ons, rows, is_kept)
            for m, its_ons in zip(self.measures, ons, strict=True)
        ]
        counts = Boardings(
            routes=routes.texts,
            stops=stops,
            rows=self._with_weekends_split(Rows.joined(parts)).summed(),
            routes_by=self._routes_by(routes),
            stops_by=model.BY_CODE if says(self.keys.stop or "", "code") else model.BY_ID,
            year=days.year,
            read_as=self._read_as(),
        )
        says_days = self.keys.day or trips or any(m.day is not None for m in self.measures)
        return TableCounts(self.table.name, counts, bool(says_days or self.named_day is not None))

    def _is_known(self, label: str) -> bool:
        known = self.known
        is_route = route_key(label) in known.route_names or route_key(label) in known.route_ids
        return is_route or known.is_stop(label) or known.is_stop_name(label)

    def _is_counted(self) -> Mask:
        """In GTFS-ride, a `record_use` of 1 marks a row that holds no counts."""
        column = next((c for c in self.table.columns if c.casefold() == "record_use"), None)
        if column is None:
            return np.ones(self.size, bool)
        uses = self.table.labels(column)
        return np.array([plain_key(text) != "1" for text in uses.texts])[uses.codes]

    def _without(self, is_kept: Mask, rows: Mask, ons: Floats, which: str) -> Mask:
        if (left_out := ons[is_kept & rows]).any():
            self.context.notes.warn(
                f"{amount(left_out.sum())} boardings in {self.table.name} are on "
                f"{counted(len(left_out), 'row')} {which}, and are left out."
            )
        return is_kept & ~rows

    def _warn_of_days_added(self, places: list[Ints], is_kept: Mask) -> None:
        """Rows that differ only in a month, or in a day that was not understood, are summed."""
        used = [*self.keys.columns, *(name for m in self.measures for name in (m.ons, m.offs))]
        dated = [name for name in self.table.columns if name not in used and says(name, WHEN)]
        if not dated or not is_kept.any() or set(RIDE_DATES) <= set(dated):
            return
        keys = [*places, *(self.table.labels(name).codes for name in self.keys.columns)]
        keys = [codes[is_kept] for codes in keys]
        counts = len(grouped(*keys)[1])
        for name in dated:
            if len(grouped(*keys, self.table.labels(name).codes[is_kept])[1]) > counts:
                self.context.notes.warn(
                    f'{self.table.name} counts a stop or route again for each "{name}", and those '
                    "rows are added up. If each is a day's count or average, keep one of them."
                )

    def _trips(self) -> list[KnownTrip]:
        """For each distinct cell of the column of trips."""
        if not self.keys.trip:
            return []
        texts = self.table.labels(self.keys.trip).texts
        trips = [self.known.trips.get(plain_key(text), NO_TRIP) for text in texts]
        if unknown := [
            text for text, trip in zip(texts, trips, strict=True) if text and trip is NO_TRIP
        ]:
            self.context.notes.warn(
                f"{self.table.name} has {counted(len(unknown), 'trip')} that the feed lacks, such "
                f'as "{unknown[0]}". They count at their stops.'
            )
        found = Counter(trip[:2] for trip in trips if trip is not NO_TRIP)
        scheduled = sum(trip[:2] in found for trip in self.known.trips.values())
        if found.total() < FEWEST_TRIPS_COUNTED * scheduled:
            self.context.notes.warn(
                f"{self.table.name} counts {found.total():,} of the {scheduled:,} trips that the "
                "feed has on those routes. Riders of the others are not in the counts."
            )
        return trips

    def _by_trip(self, values: list[int]) -> Ints:
        return np.array(values)[self.table.labels(self.keys.trip or "").codes]

    def _routes(self, trips: list[KnownTrip]) -> Labels:
        if self.keys.route:
            return self.table.labels(self.keys.route)
        if not trips:
            return Labels(np.zeros(self.size, np.int32), [""])
        ids, number = np.unique([trip.route_id for trip in trips], return_inverse=True)
        return Labels(self._by_trip(number.tolist()), ids.tolist())

    def _routes_by(self, routes: Labels) -> str:
        keys = {route_key(text) for text in routes.texts}
        as_ids, as_names = len(keys & self.known.route_ids), len(keys & self.known.route_names)
        is_called_id = not self.keys.route or says(self.keys.route, r"\b(id|routeid)\b")
        return model.BY_ID if (as_ids, is_called_id) > (as_names, False) else model.BY_NAME

    def _stops(self) -> tuple[list[CountedStop], Ints]:
        blank = Labels(np.zeros(self.size, np.int32), [""])
        key, name = (
            self.table.labels(column) if column else blank
            for column in (self.keys.stop, self.keys.stop_name)
        )
        points = self._points().round(POSITION_DIGITS)
        is_placed = np.isfinite(points.sum(axis=1))
        # A stop with a key is one stop, though its rows place it a little differently.
        has_key = np.array(key.texts)[key.codes] != ""
        place = np.zeros(self.size, np.int64)
        by_position = is_placed & ~has_key
        place[by_position] = 1 + np.unique(points[by_position] @ [1, 1j], return_inverse=True)[1]
        stop, first = grouped(key.codes, np.where(has_key, 0, name.codes), place)
        first[stop[is_placed]] = np.flatnonzero(is_placed)

        stops = []
        for row in first.tolist():
            position = points[row].tolist() if is_placed[row] else ()
            stops.append(
                CountedStop(key.texts[key.codes[row]], name.texts[name.codes[row]], *position)
            )
        is_blank = np.array([found == CountedStop("") for found in stops])
        return stops, np.where(is_blank[stop], NOT_GIVEN, stop)

    def _points(self) -> Floats:
        if self.has_positions:
            try:
                return positions(self.opened, self.known.middle, self.context)
            except InputError as error:
                if not self._names_stops():
                    raise
                why = getattr(error, "question", None)
                text = why.text if why else str(error)
                self.context.notes.warn(f"{text} Stops are matched without their positions.")
        return np.full((self.size, 2), np.nan)

    def _names_stops(self) -> bool:
        cells = self.table.sample(self.keys.stop) if self.keys.stop else []
        return sum(map(self.known.is_stop, cells)) > len(cells) / 2

    def _days(self, trips: list[KnownTrip]) -> Days:
        if set(RIDE_DATES) <= set(self.table.columns):
            return days_between(self.table, *RIDE_DATES, self.context)
        if self.keys.day:
            return days_in(self.table, self.keys.day, self.context)
        one_day = np.zeros(self.size, np.int32)
        if self.named_day is None and trips:
            return Days(self._by_trip([max(trip.day, model.WEEKDAYS) for trip in trips]), one_day)
        return Days(one_day + (self.named_day or model.WEEKDAYS), one_day)

    def _spans(self, trips: list[KnownTrip], is_kept: Mask) -> Ints:
        """`[row]` is its first minute and its end."""
        spans = np.full((self.size, 2), NOT_GIVEN)
        if self.keys.time:
            times = self.table.labels(self.keys.time)
            is_used = np.isin(np.arange(len(times.texts)), times.codes[is_kept])
            texts = np.where(is_used, times.texts, "").tolist()
            spans = spans_of(texts, self.table.name, self.settings, self.context)[times.codes]
        if trips:
            start_min = self._by_trip([trip.start_min for trip in trips])
            rows = (spans[:, 0] == NOT_GIVEN) & (start_min != NOT_GIVEN)
            spans[rows] = start_min[rows, None] // 60 * 60 + [0, 60]
        return spans

    def _part(self, measure: Measure, ons: Floats, rows: Rows, is_kept: Mask) -> Rows:
        """`rows` has each row's share of an average day in place of its counts."""
        offs = np.full(self.size, np.nan)
        if measure.offs:
            offs = read_counts(self.table, measure.offs, self.context, is_kept)
        # Columns for Monday to Friday are five of one kind of day.
        alike = sum((m.day, m.time) == (measure.day, measure.time) for m in self.measures)
        rows = replace(rows, ons=ons * rows.ons / alike, offs=offs * rows.offs / alike)
        if measure.day is not None:
            rows = replace(rows, day=np.full(self.size, measure.day))
        if measure.time:
            times = [m.time or "" for m in self.measures]
            spans = spans_of(times, self.table.name, self.settings, self.context)
            start_min, end_min = (np.full(self.size, at) for at in spans[times.index(measure.time)])
            rows = replace(rows, start_min=start_min, end_min=end_min)
        return rows.only(is_kept)

    def _with_weekends_split(self, rows: Rows) -> Rows:
        is_weekend = rows.day == WEEKEND
        if not is_weekend.any():
            return rows
        lacking = [day for day in (model.SATURDAY, model.SUNDAY) if day not in rows.day]
        outcome = "stand for each of its days that has no counts of its own"
        self.context.notes.warn(f"In {self.table.name}, the counts for the weekend {outcome}.")
        weekend = rows.only(is_weekend)
        copies = [replace(weekend, day=np.full(len(weekend), day)) for day in lacking]
        return Rows.joined([rows.only(~is_weekend), *copies])

    def _read_as(self) -> dict[str, str]:
        keys = self.keys
        columns = {
            "boardings_route": keys.route,
            "boardings_stop": keys.stop or keys.stop_name,
            "boardings_count": ", ".join(measure.ons for measure in self.measures),
            "boardings_offs": ", ".join(measure.offs for measure in self.measures if measure.offs),
            "boardings_day": keys.day,
            "boardings_time": keys.time,
        }
        return {option: column for option, column in columns.items() if column}
