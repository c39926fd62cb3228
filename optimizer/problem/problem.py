"""Everything that a plan is given. It is for a week, and one hour is a week of one period."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import shapely

from demand.flows import Flows, mixed
from demand.site import Site
from optimizer.grid.preparation import site_of
from optimizer.grid.rotation import cheapest_rotation_deg
from optimizer.problem.city import NO_CITY, City
from optimizer.problem.demands import PeriodDemand, demands_of, on_same_land, spread
from optimizer.problem.objective import Objective, objective_of
from optimizer.problem.period import PeriodProblem
from optimizer.problem.timetables import MOST_TRIPS_A_DAY, Span, TodaysWeek, block_rules, spans_of
from optimizer.problem.today import (
    feeds_of,
    land_within,
    require_map,
    todays_date,
    todays_service,
    todays_services,
)
from optimizer.scenario import Scenario
from optimizer.scenario.sections.timetable import TRIPS
from transit.counts.fitted import FittedDemand
from transit.estimates import UsageModel, counted_usage
from transit.gtfs.service import Service
from transit.periods import Period
from transit.places import Place
from transit.running import Operations, Usage, total_usage
from transit.timetable.blocks import BlockRules

# No period can have this name, since theirs are stripped of spaces.
MEAN_HOUR = " the mean hour "
SAME = 1e-9


@dataclass(frozen=True, eq=False)
class Problem:
    """`flows` is None for a pattern. `extra_buses` eases a cap at today's buses, to price it.

    `period_flows` has an entry for each period: its own trips, or None where it has the main ones.
    `fit` is there where the `flows` were fitted to counts.
    """

    scenario: Scenario
    flows: Flows | None = None
    city: City = NO_CITY
    extra_buses: float = 0
    period_flows: tuple[Flows | None, ...] = ()
    fit: FittedDemand | None = None

    def changed(self, section: str, **values: Any) -> Self:
        return replace(self, scenario=self.scenario.changed(section, **values))

    def turned(self) -> Self:
        """With the rotation that `auto_rotate` asks for."""
        method = self.scenario.method
        if self.scenario.area.auto_rotate and method.draws_on_roads:
            rotation_deg = self.busiest_period.roads.rotation_deg(self.site.area)
        elif self.scenario.area.auto_rotate and method.follows_grid:
            rotation_deg = cheapest_rotation_deg(
                self.scenario, self.spread_flows, self.usual_outline
            )
        else:
            return self
        return self.changed("area", rotation_deg=rotation_deg)

    @cached_property
    def periods(self) -> list[PeriodProblem]:
        """In the scenario's order. There is just one where one hour stands for them all."""
        sites = {flows: on_same_land(self.site, flows) for flows in self._flows}
        names = [settings.name for settings in self.scenario.periods] or [""]
        week = self.todays_week
        objective = self.objective.hourly if len(self.shares) > 1 else self.objective.for_hour()
        return [
            PeriodProblem(
                name=names[number],
                scenario=self.scenario,
                city=self.city,
                objective=objective,
                site=sites[self._flows[number]],
                scale=demand.scale,
                today=self._services[number] if self._services else None,
                reference=self._reference,
                week_site=self.site,
                week_routes=tuple(r for s in self._all_services for r in s.network.routes),
                is_busiest=number == self.busiest,
                keeps_service=self._keeping_service[number],
                places=tuple(s.place for s in self.scenario.places if s.holds_in(names[number])),
                usage_model=self._usage_model_in(number),
                todays_timetables=week.in_span(self.spans[number]) if week else None,
                todays_week=week,
            )
            for number, demand in enumerate(self._demands)
        ]

    @cached_property
    def shares(self) -> tuple[float, ...]:
        """Each period's part of the week's hours of service."""
        if len(self._demands) == 1:
            return (1.0,)
        hours = np.array([settings.period.hr_per_week for settings in self.scenario.periods])
        return tuple((hours / hours.sum()).tolist())

    @cached_property
    def busiest(self) -> int:
        """The number of the first period among those with the most trips an hour."""
        trips = np.array([demand.trips_per_hour for demand in self._demands])
        return int(np.argmax(trips >= (1 - SAME) * trips.max()))

    def is_counted(self, number: int) -> bool:
        """Whether the counts give this period trips of its own."""
        return self._demands[number].is_counted

    def is_assumed(self, number: int) -> bool:
        """Whether this period's share of the demand is an assumption."""
        return self._demands[number].is_assumed

    @property
    def busiest_period(self) -> PeriodProblem:
        return self.periods[self.busiest]

    @property
    def is_one_hour(self) -> bool:
        """Whether lines and headways that are made for `peak_hour` are the whole plan."""
        return len(self.periods) == 1 and self.busiest_period.today is self._reference

    @cached_property
    def design_period(self) -> PeriodProblem:
        """The period that an edited line's headway is for: the one that holds the design hours."""
        if self._reference is None or len(self.periods) == 1:
            return self.busiest_period
        day = self._reference.date.weekday()
        design_minutes = Period("", (day,), self._reference.hours).minutes
        shared = [
            len(design_minutes & settings.period.minutes) for settings in self.scenario.periods
        ]
        return self.periods[int(np.argmax(shared))] if any(shared) else self.busiest_period

    @cached_property
    def objective(self) -> Objective:
        return objective_of(
            self.scenario, self.shares, self.todays_usages, self.extra_buses, self._keeping_service
        )

    @cached_property
    def _keeping_service(self) -> list[bool]:
        """By period: whether it has buses today, which its assumed demand is no reason to take."""
        scenario = self.scenario
        if scenario.limits.may_cut_assumed_periods or not (scenario.periods and self._services):
            return [False] * len(self._demands)
        parts = zip(self._demands, self._services, strict=True)
        return [demand.is_assumed and bool(today.network.routes) for demand, today in parts]

    @cached_property
    def todays_usages(self) -> list[Usage]:
        """By period. It is empty with no feed."""
        if self.todays_week is None:
            return [total_usage(s.network.routes, self._operations) for s in self._services]
        return [
            counted_usage(
                service.network.routes, self.todays_week.in_span(span).use, self._operations
            )
            for service, span in zip(self._services, self.spans, strict=True)
        ]

    @cached_property
    def spans(self) -> list[Span]:
        """For each of the scenario's periods, even where one hour stands for them all."""
        return spans_of(
            self.scenario, todays_date(self.scenario, self.city) if self._services else None
        )

    @property
    def wants_timetable(self) -> bool:
        is_asked_for = self.scenario.hubs or self.scenario.timetable.export == TRIPS
        if is_asked_for:
            require_map(self.scenario, self.flows, "A timetable needs")
        return bool(self.city.feeds or is_asked_for)

    @cached_property
    def block_rules(self) -> BlockRules:
        return self.todays_week.rules if self.todays_week else self._stated_rules

    @property
    def todays_trips_a_day(self) -> int:
        return self._feeds_week.trips_a_day if self._services else 0

    @cached_property
    def todays_week(self) -> TodaysWeek | None:
        """None with no feed, or with one that is too large to hold as a timetable."""
        if not self._services or self.todays_trips_a_day > MOST_TRIPS_A_DAY:
            return None
        if self.scenario.timetable.layover_percent is not None:
            return self._feeds_week
        return self._feeds_week.with_layover_of(self.spans[self.busiest])

    @cached_property
    def _feeds_week(self) -> TodaysWeek:
        scenario, city = self.scenario, self.city
        return TodaysWeek(feeds_of(scenario, city), todays_date(scenario, city), self._stated_rules)

    @property
    def _stated_rules(self) -> BlockRules:
        return block_rules(self.scenario, self.city.streets, has_feed=bool(self.city.feeds))

    @cached_property
    def _operations(self) -> Operations:
        operations = self.scenario.costing_for(has_feed=bool(self.city.feeds)).operations
        if not self.city.feeds:
            return operations
        rules = self.block_rules
        return replace(
            operations,
            layover_share=rules.layover_share,
            layover_min=rules.layover_min,
            idle_share=1,
        )

    def _usage_model_in(self, number: int) -> UsageModel:
        model = UsageModel(self._operations, adds_trips=bool(self.scenario.limits.only_add))
        if self.todays_week is None:
            return model
        return model.knowing_today(
            self._services[number].network.routes, self.todays_usages[number]
        )

    @cached_property
    def peak_hour(self) -> PeriodProblem:
        """The busiest period, to draw lines for. Its part of the yearly caps is a first guess."""
        if self.is_one_hour:
            return self.busiest_period
        # The best number of buses goes with the square root of the riders.
        roots = np.sqrt([period.trips_per_hour for period in self.periods])
        objective = self.objective.for_hour(float(roots[self.busiest] / (roots @ self.shares)))
        places = self._places_for_lines(self.busiest_period.name)
        return self.busiest_period.with_today(self._reference, objective=objective, places=places)

    def _places_for_lines(self, period_name: str) -> tuple[Place, ...]:
        """The lines must reach every place, though its headway may be for other periods."""
        return tuple(
            s.place if s.holds_in(period_name) else replace(s.place, max_headway_min=None)
            for s in self.scenario.places
        )

    @cached_property
    def mean_hour(self) -> PeriodProblem:
        """Every period's trips by its hours, beside today's routes thinned to the week's mean."""
        flows, scale = self._mean_demand
        hour = replace(
            self.peak_hour,
            name=MEAN_HOUR,
            objective=self.objective.for_hour(),
            site=on_same_land(self.site, flows),
            scale=scale,
            places=self._places_for_lines(MEAN_HOUR),
        )
        if hour.today is None:
            return hour
        network = hour.today.network
        buses = hour.todays_buses_by_frequencies
        mean_buses = float(
            np.dot(self.shares, [p.todays_buses_by_frequencies for p in self.periods])
        )
        thinning = buses / mean_buses if buses and mean_buses else 1
        today = replace(hour.today, network=network.thinned(thinning))
        hour = hour.with_today(today, thinning=thinning)
        if not self.scenario.limits.only_add:
            return hour
        # What is left to add is a small difference, so today's hours must be just the week's.
        pairs = zip(self.todays_usages, self.shares, strict=True)
        mean_usage = sum((usage * share for usage, share in pairs), Usage())
        return replace(
            hour, usage_model=hour.usage_model.matching(today.network.routes, mean_usage)
        )

    def hour_named(self, name: str) -> PeriodProblem:
        """One of the two hours that lines are drawn for."""
        return self.mean_hour if name == MEAN_HOUR else self.peak_hour

    @property
    def spread_flows(self) -> Flows | None:
        return self.flows if self.fit else self.flows and spread(self.flows, self.city)

    @cached_property
    def usual_outline(self) -> shapely.Geometry | None:
        """The land within a walk of the busiest period's stops, if the scenario names no other."""
        if not self._services or self.scenario.area.outline:
            return None
        network = self._services[self.busiest].network
        return land_within(network, self.scenario.riding_rules.reach_km)

    @cached_property
    def site(self) -> Site:
        """All periods lie on this one, so that a thin network cannot hide whom it misses."""
        flows = self._mean_demand[0] if self.flows else None
        return site_of(self.scenario, flows, self.usual_outline)

    @cached_property
    def _demands(self) -> list[PeriodDemand]:
        demands = demands_of(self.scenario, self.city, self.flows, self.period_flows, self.fit)
        are_alike = len(set(demands)) == 1 and not self.city.feeds
        has_period_headways = any(line.period_headways_min for line in self.scenario.edited.lines)
        differ = has_period_headways or any(place.periods for place in self.scenario.places)
        return demands[:1] if are_alike and not differ else demands

    @cached_property
    def _flows(self) -> list[Flows]:
        """By period. Periods with the same trips share one object, and so what is cached for it."""
        keys = [(demand.flows or self.site.flows, demand.direction) for demand in self._demands]
        directed = {(flows, way): flows.directed(way) for flows, way in dict.fromkeys(keys)}
        return [directed[key] for key in keys]

    @cached_property
    def _mean_demand(self) -> tuple[Flows, float]:
        """The flows of the mean hour, and what turns them into trips an hour."""
        weights = np.multiply(self.shares, [demand.scale for demand in self._demands])
        if len(set(self._flows)) == 1:
            return self._flows[0], float(weights.sum())
        return mixed(list(zip(self._flows, weights.tolist(), strict=True))), 1.0

    @cached_property
    def _services(self) -> list[Service]:
        if not self.city.feeds:
            return []
        require_map(self.scenario, self.flows, "A feed needs")
        return todays_services(self.scenario, self.city, self.busiest)

    @cached_property
    def _reference(self) -> Service | None:
        if not self._services:
            return None
        # Edited lines were drawn beside the service of the design hours.
        method = self.scenario.method
        if method.is_edited or (method.uses_edited_lines and self.scenario.edited.lines):
            return todays_service(self.scenario, self.city)
        return self._services[self.busiest]

    @property
    def _all_services(self) -> list[Service]:
        return [*self._services, self._reference] if self._reference else []
