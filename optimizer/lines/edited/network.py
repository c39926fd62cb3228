"""From the lines that a scenario holds to the network that they are, on the city's present data."""

import math
from dataclasses import replace

import numpy as np

from demand.arrays import Floats
from demand.errors import InputError, SettingsError
from optimizer.lines.edited.base_map import BaseMap
from optimizer.lines.edited.draft import Draft, EditedLine, feed_check, with_headway
from optimizer.problem.period import PeriodProblem
from optimizer.scenario.lines import NewStop, StoredLine, StoredPattern
from transit.geometry import steps_km
from transit.network import Pattern, Route
from transit.roads.paths import Run

# A hop still fits the roads if its stored length is this near to theirs.
SAME_LENGTH_SHARE, SAME_LENGTH_KM = 0.15, 0.06
# A stop that was typed with no bearing is meant for whichever site is handy.
TYPED_STOP_KM = 0.2
MISFITS_NAMED = 3


def draft_of(period: PeriodProblem) -> Draft:
    """With no lines it is today's network. Lines that do not fit the city's data are refused."""
    draft, misfits = mended_draft_of(period)
    if misfits:
        more = len(misfits) - MISFITS_NAMED
        named = " ".join(misfits[:MISFITS_NAMED] + [f"And {more} more."] * (more > 0))
        problem = (
            f"do not fit the city's data. {named} Go back to the feed, date, hours and streets "
            "that they were edited on, or fit them to the present ones under “Edit by hand”."
        )
        raise SettingsError({"lines": problem})
    return draft


def mended_draft_of(period: PeriodProblem) -> tuple[Draft, list[str]]:
    """As near to what is stored as the data allows, with a sentence for each line that differs."""
    base_map = BaseMap(period)
    if not period.scenario.edited.lines:
        if base_map.today is None:
            problem = "are missing, and there is no feed to start from. Edit a run by hand first."
            raise SettingsError({"lines": problem})
        return Draft(base_map, tuple(map(EditedLine, base_map.today.routes))), []
    reader = _Reader(period, base_map)
    outside_ids = {route.id for route in period.week_routes} - base_map.todays_routes.keys()
    lines, other_routes = [], {}
    for stored in period.scenario.edited.lines:
        if stored.id in outside_ids and stored.period_headways_min and not stored.patterns:
            other_routes[stored.id] = stored.period_headways_min
        elif line := reader.line(stored):
            lines.append(line)
    misfits = list(reader.misfits.values())
    if not lines:
        raise InputError(" ".join(["None of the edited lines fits the city's data.", *misfits[:1]]))
    return Draft(base_map, tuple(lines), other_routes), misfits


class _Reader:
    def __init__(self, period: PeriodProblem, base_map: BaseMap) -> None:
        self.base_map, self.pace = base_map, period.scenario.parameters.pace
        self.new_stops = {stop.id: stop for stop in period.scenario.edited.stops}
        self.todays = {stop_id: stop for stop, stop_id in enumerate(base_map.todays_stops.ids)}
        self.off_road: dict[str, int] = {}
        self.sites: dict[str, int | None] = {}
        self.misfits: dict[str, str] = {}

    def misfit(self, line: StoredLine, what: str) -> None:
        self.misfits.setdefault(line.id, f"Line {line.name or line.id} {what}.")

    def line(self, stored: StoredLine) -> EditedLine | None:
        route = self.drawn_route(stored) if stored.patterns else self.todays_route(stored)
        if route is None:
            return None
        return EditedLine(
            route, stored.straight, stored.locked, stored.keep_headway, stored.period_headways_min
        )

    def todays_route(self, stored: StoredLine) -> Route | None:
        route, today = self.base_map.todays_routes.get(stored.id), self.base_map.today
        if route is None or today is None:
            self.misfit(stored, "is not among the routes that run on this date in these hours")
            return None
        if stored.feed_check not in (None, feed_check(route, today)):
            self.misfit(stored, "has other stops, times or departures in the feed than it had")
        if stored.name not in (None, route.name):
            route = replace(route, name=stored.name or "")
        return with_headway(route, stored.headway_min) if stored.headway_min else route

    def drawn_route(self, stored: StoredLine) -> Route | None:
        if not stored.straight and self.base_map.roads is None:
            self.misfit(stored, "follows roads, and there are no streets or feed to give them")
            return None
        patterns = tuple(
            filter(None, (self.pattern(stored, pattern) for pattern in stored.patterns))
        )
        if not patterns:
            return None
        name = stored.id if stored.name is None else stored.name
        looks = stored.route_type, stored.long_name, stored.agency, stored.colour
        return Route(stored.id, name, patterns, *looks)

    def pattern(self, line: StoredLine, stored: StoredPattern) -> Pattern | None:
        assert line.headway_min
        calls: list[int] = []
        stops: list[int] = []
        hops: list[tuple[float, float]] = []
        for call in range(len(stored.stops)):
            if (stop := self.stop(line, stored, call)) is None:
                continue
            if stops:
                kept = call - 1 if calls[-1] == call - 1 else None
                if (hop := self.hop(line, stored, kept, stops[-1], stop)) is None:
                    continue
                hops.append(hop)
            calls.append(call)
            stops.append(stop)
        if not hops:
            return None
        hop_min, hop_km = zip(*hops, strict=True)
        run = Run(tuple(stops), hop_min, hop_km)
        share = stored.share / line.busier_share
        return replace(
            run.as_pattern(stored.direction, 60 / line.headway_min * share),
            can_board=np.array([call not in stored.no_boarding for call in calls]),
            can_alight=np.array([call not in stored.no_alighting for call in calls]),
            headsign=stored.headsign,
            shape=None if line.straight else self.base_map.shape_of(run.stops, run.hop_km),
        )

    def hop(
        self, line: StoredLine, stored: StoredPattern, number: int | None, start: int, end: int
    ) -> tuple[float, float] | None:
        """Its minutes and kilometres. `number` is the stored hop that it is, if it is one."""
        minutes = stored.hop_min[number] if stored.hop_min and number is not None else None
        length_km = stored.hop_km[number] if stored.hop_km and number is not None else None
        if line.straight:
            if length_km is None:
                length_km = float(steps_km(self.base_map.points([start, end]))[0])
            if minutes is None:
                minutes = float(self.pace.hop_min(np.array(length_km)))
            return minutes, length_km

        assert self.base_map.hop_ways
        hop = self.base_map.hop_ways.hop(start, end, length_km)
        names = self.base_map.fixed.names
        if hop is None:
            self.misfit(line, f"has no road from {names[start]} to {names[end]}")
            return None
        if length_km is None:
            length_km = hop.length_km
        elif abs(hop.length_km - length_km) > SAME_LENGTH_KM + SAME_LENGTH_SHARE * length_km:
            self.misfit(line, f"would take another road from {names[start]} to {names[end]}")
            return hop.minutes, hop.length_km
        return hop.minutes if minutes is None else minutes, length_km

    def stop(self, line: StoredLine, stored: StoredPattern, call: int) -> int | None:
        stop_id = stored.stops[call]
        if (new := self.new_stops.get(stop_id)) is None:
            if stop_id not in self.todays:
                self.misfit(line, f'calls at stop "{stop_id}", which is not served today')
            return self.todays.get(stop_id)
        if line.straight:
            if stop_id not in self.off_road:
                name = new.name or stop_id
                self.off_road[stop_id] = self.base_map.add_stop(stop_id, name, new.lon, new.lat)
            return self.off_road[stop_id]
        site = self.site(new, stored, call)
        if site is None:
            self.misfit(line, f"calls at {new.name or stop_id}, where no bus can stop that way")
        return site

    def site(self, new: NewStop, stored: StoredPattern, call: int) -> int | None:
        if new.bearing_deg is None:
            heading = self.heading_along(stored, call)
            return self.base_map.site_at(self.point_km(new.id), heading, TYPED_STOP_KM)
        if new.id not in self.sites:
            bearing = math.radians(new.bearing_deg)
            heading = np.array([math.sin(bearing), math.cos(bearing)])
            self.sites[new.id] = self.base_map.site_at(self.point_km(new.id), heading)
        return self.sites[new.id]

    def heading_along(self, stored: StoredPattern, call: int) -> Floats:
        """From the stop before; or at the first, towards the next."""
        pair = stored.stops[max(call - 1, 0) :][:2]
        known = [stop for stop in pair if stop in self.new_stops or stop in self.todays]
        step_km = self.point_km(known[-1]) - self.point_km(known[0])
        return step_km / (np.linalg.norm(step_km) or 1)

    def point_km(self, stop_id: str) -> Floats:
        if new := self.new_stops.get(stop_id):
            return self.base_map.to_km(np.array([new.lon, new.lat]))[0]
        return self.base_map.to_km(self.base_map.todays_stops.points[self.todays[stop_id]])[0]
