"""What a planner should know of a timetable: hubs that are missed, and service that is assumed."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from demand.wording import in_natural_order
from optimizer.notices import Notice, alert, note
from optimizer.problem.problem import Problem
from optimizer.schedule.kept import KeptTrips
from transit.hubs import HUB_RADIUS_KM, Hub
from transit.periods import KINDS_OF_DAY
from transit.scheduling.meetings import departures_from
from transit.scheduling.period import PeriodLines
from transit.trips import Timetable

KEEPS_TRIPS, HEADWAY, OTHER_HUB, OTHER_STOPS = "keeps_trips", "headway", "other_hub", "other_stops"


def hub_notices(
    problem: Problem, by_span: Sequence[PeriodLines], timetables: dict[str, Timetable]
) -> list[Notice]:
    notices = _todays_hubs(problem, by_span[problem.busiest])
    for place, settings in enumerate(problem.scenario.hubs):
        calling, missing = _lines_at(place, problem, by_span, timetables)
        if missing:
            # Where today's own pulse is kept, the routes that miss it today are no news.
            is_as_today = all(line["reason"] == KEEPS_TRIPS for line in missing)
            make = note if is_as_today and _is_todays(settings.hub, problem) else alert
            notices.append(
                make("hub_missed", hub=settings.name, every_min=settings.every_min, lines=missing)
            )
        if calling < 2:
            notices.append(alert("hub_unused", hub=settings.name, lines=calling))
    return notices


def _lines_at(
    place: int, problem: Problem, by_span: Sequence[PeriodLines], timetables: dict[str, Timetable]
) -> tuple[int, list[dict[str, Any]]]:
    """How many leave one of the hubs; and those that miss its pulses, with why and when."""
    names = [settings.name for settings in problem.scenario.periods] or [""]
    calling: set[str] = set()
    missing: dict[tuple[str, str], dict[str, Any]] = {}
    for name, span, lines in zip(names, problem.spans, by_span, strict=True):
        hub = lines.hubs[place]
        for found in departures_from(hub, timetables[span.kinds[0]].trips, span.hours):
            calling.add(found.route.id)
            if found.meet(hub, span.hours):
                continue
            why = _why_missed(found.route.id, hub, lines)
            why.update(name=found.route.name, periods=[])
            periods = missing.setdefault((found.route.id, why["reason"]), why)["periods"]
            if name and name not in periods:
                periods.append(name)
    return len(calling), sorted(missing.values(), key=lambda line: in_natural_order(line["name"]))


def _is_todays(hub: Hub, problem: Problem) -> bool:
    today = problem.busiest_period.today
    return any(
        found.distance_km(np.array([[hub.lon, hub.lat]]))[0] <= HUB_RADIUS_KM
        and found.every_min == hub.every_min
        for found in (today.hubs if today else ())
    )


def _todays_hubs(problem: Problem, lines: PeriodLines) -> list[Notice]:
    """Those that the scenario lacks, and that lines with new trips call at."""
    today = problem.busiest_period.today
    stated = np.array([(hub.lon, hub.lat) for hub in problem.scenario.hubs]).reshape(-1, 2)
    hubs = [
        vars(hub)
        for hub in (today.hubs if today else ())
        if not (hub.distance_km(stated) <= HUB_RADIUS_KM).any()
        and any(hub.nearest_call(leg.main.course.stops.points) is not None for leg in lines.legs)
    ]
    return [note("todays_hubs", hubs=hubs)] if hubs else []


def _why_missed(route_id: str, hub: Hub, lines: PeriodLines) -> dict[str, Any]:
    legs = [leg for leg in lines.legs if leg.route.id == route_id]
    if not legs:
        return {"reason": KEEPS_TRIPS}
    for leg in legs:
        if not hub.suits(leg.headway_s / 60):
            return {"reason": HEADWAY, "headway_min": leg.headway_s / 60}
    for leg in legs:
        if leg.pin and leg.pin.hub != hub:
            return {"reason": OTHER_HUB, "other": leg.pin.hub.name}
    return {"reason": OTHER_STOPS}


def service_notices(
    problem: Problem,
    kept: KeptTrips,
    by_span: Sequence[PeriodLines],
    timetables: dict[str, Timetable],
) -> list[Notice]:
    notices, today = _variants_without_trips(by_span, timetables), problem.todays_week
    if today is None:
        return notices
    if not problem.scenario.periods:
        (span,), (lines,) = problem.spans, by_span
        if count := len(lines.network.routes):
            values = {"hours": str(span.service), "days": list(span.service_kinds)}
            notices.append(note("same_service_all_day", lines=count, **values))
        return notices

    dropped = 0
    for kind, timetable in timetables.items():
        staying = {trip.id for trip in timetable.trips}
        gone = (trip for trip in today.day(kind).timetable.trips if trip.id not in staying)
        dropped += len(KINDS_OF_DAY[kind]) * sum(not kept.is_in_a_period(t, kind) for t in gone)
    if dropped:
        notices.append(note("trips_outside_periods", trips_per_week=dropped))
    if days := [k for k in KINDS_OF_DAY if k not in timetables and today.day(k).timetable.trips]:
        notices.append(note("days_without_periods", days=days))
    return notices


def _variants_without_trips(
    by_span: Sequence[PeriodLines], timetables: dict[str, Timetable]
) -> list[Notice]:
    """A variant that has a small share of a line's few departures may get none of them."""
    running = {trip.timing for timetable in timetables.values() for trip in timetable.trips}
    called = {key for timetable in timetables.values() for key in timetable.stop_index.keys}
    names = {
        leg.route.name
        for lines in by_span
        for leg in lines.legs
        for timing in leg.timings
        if timing not in running and not called.issuperset(timing.course.stop_keys)
    }
    return (
        [note("variants_without_trips", routes=sorted(names, key=in_natural_order))]
        if names
        else []
    )
