"""Test a plan's week against the agency's equity policy: as a whole, and route by route."""

import re
from functools import cached_property, lru_cache

import numpy as np

from demand.arrays import Floats, sum_by
from demand.errors import SettingsError
from optimizer.problem.period import PeriodProblem
from optimizer.result.schema import equity as schema
from transit.geometry import flat_km
from transit.people.equity import SLACK, change_percent
from transit.people.people_trips import TripCounter
from transit.people.population import Population
from transit.route_weeks import RouteWeek, Week, route_weeks
from transit.trails import Trail

USUAL_MAJOR_PERCENT = 25.0
# How each kind of group is known by its name, where the policy does not give it.
USUAL_NAMES = {"minority": r"minorit|non.?white", "low_income": r"low.?inc|poverty|^earning \$"}
SQUARES_A_SIDE, SMALLEST_SQUARE_KM = 36, 0.4


def protected_groups(period: PeriodProblem) -> dict[str, int]:
    """By kind, for those that the people have: the group's row in the population's counts."""
    names, rows = period.population().groups, {}
    for kind, usual in USUAL_NAMES.items():
        stated = getattr(period.scenario.city, f"{kind}_group")
        pattern = f"^{re.escape(stated)}$" if stated else usual
        found = [row for row, name in enumerate(names, start=1) if re.search(pattern, name, re.I)]
        if stated and not found:
            problem = f'is "{stated}", but the groups here are: {", ".join(names) or "none"}.'
            raise SettingsError({f"city.{kind}_group": problem})
        if len(found) == 1:
            rows[kind] = found[0]
    return rows


@lru_cache(maxsize=2)
def trip_counter(population: Population) -> TripCounter:
    return TripCounter(population)


class EquityAnalysis:
    """Of the kinds of day that the plan has a timetable for."""

    def __init__(self, period: PeriodProblem, week: Week) -> None:
        assert period.todays_week
        self.period, self.policy, self.days = period, period.scenario.city, list(week)
        self.population, self.rows = period.population(), protected_groups(period)
        self.counter = trip_counter(self.population)
        self.planned = route_weeks(week)
        self.todays = route_weeks({kind: period.todays_week.day(kind).timetable for kind in week})
        self.before = self.counter.trips_by_home(self.todays.values())
        self.after = self.counter.trips_by_home(self.planned.values())

    @cached_property
    def groups(self) -> list[schema.GroupTest]:
        tests = []
        for kind, row in self.rows.items():
            everyone, counts = self.population.counts[[0, row]]
            members, others = self._people_trips(counts), self._people_trips(everyone - counts)
            threshold, is_over = self.policy.thresholds[kind], None
            if (
                threshold
                and members.change_percent is not None
                and others.change_percent is not None
            ):
                is_over = threshold.points_over(members.change_percent, others.change_percent) > 0
            test = schema.GroupTest(
                kind=kind,
                name=self.population.groups[row - 1],
                share_percent=100 * members.people / float(everyone.sum()),
                members=members,
                others=others,
                threshold=threshold,
                is_over=is_over,
            )
            tests.append(test)
        return tests

    def _people_trips(self, counts: Floats) -> schema.PeopleTrips:
        before, after = float(counts @ self.before), float(counts @ self.after)
        return schema.PeopleTrips(
            people=counts.sum(),
            today=before,
            plan=after,
            change_percent=change_percent(before, after),
        )

    def in_full(self) -> schema.Equity:
        pairs = [
            (self.todays.get(key), self.planned.get(key)) for key in self.todays | self.planned
        ]
        changed = [(old, new) for old, new in pairs if not (old and new and new.runs_as(old))]
        square_km = max(
            np.ptp(self.population.home_km, axis=0).max() / SQUARES_A_SIDE, SMALLEST_SQUARE_KM
        )
        return schema.Equity(
            days=self.days,
            counts_jobs=bool(self.period.city.people and self.period.city.people.counts_jobs),
            major_change_hours_percent=self._major_percent("hours"),
            major_change_length_percent=self._major_percent("length"),
            groups=self.groups,
            routes=[self._route_test(old, new) for old, new in changed],
            unchanged_routes=len(pairs) - len(changed),
            square_km=square_km,
            squares=self._squares(square_km),
        )

    def _major_percent(self, measure: str) -> float:
        stated = getattr(self.policy, f"major_change_{measure}_percent")
        return USUAL_MAJOR_PERCENT if stated is None else stated

    def _route_test(self, old: RouteWeek | None, new: RouteWeek | None) -> schema.RouteTest:
        either = old or new
        assert either
        before, after = (self.counter.trips_by_home(filter(None, [side])) for side in (old, new))
        old_hr, new_hr = (side.driving_hr if side else 0.0 for side in (old, new))
        old_days, new_days = (set(side.trips if side else ()) for side in (old, new))
        length_percent = _length_changed_percent(old, new) if old and new else 100.0
        is_major = (
            old_days != new_days
            or 100 * abs(new_hr - old_hr) >= self._major_percent("hours") * old_hr - SLACK
            or length_percent >= self._major_percent("length") - SLACK
        )
        net = float(self.population.counts[0] @ (after - before))
        is_adverse = net < 0 or (net == 0 and new_hr < old_hr)
        changed = np.maximum((before - after) * (1 if is_adverse else -1), 0)
        return schema.RouteTest(
            id=either.route.id,
            name=either.route.name,
            change="changed" if old and new else "withdrawn" if old else "new",
            todays_hr_per_week=old_hr,
            hr_per_week=new_hr,
            length_changed_percent=length_percent,
            days_changed=[day for day in self.days if day in old_days ^ new_days],
            is_major=is_major,
            is_adverse=is_adverse,
            groups=[
                self._route_share(group, changed, is_adverse=is_adverse, is_major=is_major)
                for group in self.groups
            ],
        )

    def _route_share(
        self, group: schema.GroupTest, changed: Floats, *, is_adverse: bool, is_major: bool
    ) -> schema.RouteShare:
        """`changed` is by home: the trips that it loses, or else those that it gains."""
        everyone, members = self.population.counts[[0, self.rows[group.kind]]]
        if not everyone @ changed > 0:
            return schema.RouteShare(share_percent=None, net_change_percent=None, is_over=None)
        percent, is_over = 100 * float(members @ changed / (everyone @ changed)), None
        if is_major and group.threshold:
            is_over = group.threshold.is_passed_by_share(
                percent, group.share_percent, is_adverse=is_adverse
            )
        net_percent = self._people_trips(members * (changed > 0)).change_percent
        return schema.RouteShare(
            share_percent=percent, net_change_percent=net_percent, is_over=is_over
        )

    def _squares(self, side_km: float) -> list[schema.EquitySquare]:
        counts = self.population.counts
        corners, square = np.unique(self.population.home_km // side_km, axis=0, return_inverse=True)
        lons, lats = self.population.projection.to_lonlat(*((corners + 0.5) * side_km).T)
        by_home = [counts[0], counts[0] * self.before, counts[0] * self.after]
        by_home += [counts[row] for row in self.rows.values()]
        sums = np.array([sum_by(square, values, len(corners)) for values in by_home]).T.tolist()
        return [
            schema.EquitySquare(
                lon=round(lon, 5),
                lat=round(lat, 5),
                residents=round(residents, 1),
                members=[round(count, 1) for count in members],
                todays_trips=round(before / residents, 1),
                trips=round(after / residents, 1),
            )
            for lon, lat, (residents, before, after, *members) in zip(lons, lats, sums, strict=True)
            if residents >= 1
        ]


def _length_changed_percent(old: RouteWeek, new: RouteWeek) -> float:
    """The length that is taken away or added, whichever is more, against today's."""
    latitude = float(old.courses[0].stops.points[0, 1])
    before, after = (
        Trail.joined([Trail.along(flat_km(way, latitude)) for way in side.main_ways])
        for side in (old, new)
    )
    lost, added = (int((~a.runs_along(b)).sum()) for a, b in ((before, after), (after, before)))
    return 100 * max(lost, added) / len(before)
