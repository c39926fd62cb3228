"""What a board was promised, checked on an exported feed alone. A benchmark uses these too."""

import tempfile
from pathlib import Path

import numpy as np

from demand.readers.reading import File
from reports.exports import export
from transit.geometry import distance_km
from transit.gtfs.days import dates_for, ordinary_weekday
from transit.gtfs.reading import read_feeds
from transit.gtfs.timetables import feed_day
from transit.periods import KINDS_OF_DAY
from transit.timetable.bus_use import BusDay
from transit.timetable.router import Router


class Exported:
    """Each kind of day's timetable, read back from one of a result's feeds."""

    def __init__(self, problem, result, name="gtfs.zip"):
        self.problem = problem
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder) / name).write_bytes(export(name, result, problem.scenario))
            feeds = read_feeds([File.at(path)])
        dates = {
            k: dates_for(feeds, ordinary_weekday(feeds), d[:1]) for k, d in KINDS_OF_DAY.items()
        }
        self.days = {kind: feed_day(feeds, next(iter(on))).timetable for kind, on in dates.items()}

    def longest_gaps_min(self, place):
        """By period: the longest time with no bus from a stop near the place."""
        gaps_min = []
        for span in self.problem.spans:
            first_s, last_s = span.hours.in_seconds
            times_s = np.array([*self._departures_s(place, span.kinds[0])])
            within_s = np.sort(times_s[(first_s <= times_s) & (times_s < last_s)])
            # Service may start or end within the period, at the far end of the line.
            gaps_min.append(np.diff(within_s).max() / 60 if len(within_s) > 1 else np.inf)
        return gaps_min

    def _departures_s(self, place, kind):
        for trip in self.days[kind].trips:
            points = trip.course.stops.points[:-1]
            away_km = distance_km(points, np.tile([place.lon, place.lat], (len(points), 1)))
            if away_km.min() <= place.within_km:
                yield trip.start_s + trip.timing.departure_s[away_km.argmin()]

    def worst_loss_min(self):
        """Of any pair of points that has trips, in any period, against today."""
        problem, losses_min = self.problem, []
        for period, span in zip(problem.periods, problem.spans, strict=True):
            days = self.days[span.kinds[0]], problem.todays_week.day(span.kinds[0]).timetable
            after, before = (
                Router(day, period.market, problem.scenario.riding_rules, span.wishes).trip_min()
                for day in days
            )
            losses_min.append(float((after - before)[period.market.trips > 0].max()))
        return max(losses_min)

    def buses(self):
        """The most at once, and their hours in a year of the periods."""
        problem, deadheads = self.problem, self.problem.block_rules.deadheads
        uses = [BusDay(self.days[s.kinds[0]], deadheads).use_in(s.hours) for s in problem.spans]
        mean_hr = np.dot(problem.shares, [use.bus_hr for use in uses])
        return max(use.blocks for use in uses), float(mean_hr * problem.scenario.hours_per_year)

    def trips(self, kind="weekdays"):
        return {(t.id, t.start_s, t.end_s) for t in self.days[kind].trips}
