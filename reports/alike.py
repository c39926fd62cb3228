"""Ride the networks of several results by one set of rules, on one market."""

import datetime
from collections.abc import Sequence
from dataclasses import replace

from optimizer.assess.networks import change_map
from optimizer.problem.period import PeriodProblem
from optimizer.problem.timetables import spans_of
from optimizer.result.schema import ChangeMap, Result
from optimizer.scenario import Scenario
from transit.evaluation import Figures, Record, TimetableFigures, evaluate
from transit.running import Usage
from transit.timetable.bus_use import BusDay
from transit.timetable.deadheads import Deadheads

# A larger network would hold up the page that asks for the comparison.
MAX_STOPS = 20_000


class RiddenAlike(Record):
    """`changes` is from the first to the second, where there are just two."""

    figures: list[Figures]
    changes: ChangeMap | None


def obstacle_to_riding_alike(results: Sequence[Result]) -> str | None:
    """For results that have lines, and are of one city."""
    if any(result.built and len(result.built.stops) > MAX_STOPS for result in results):
        return f"a network has over {MAX_STOPS:,} stops"
    if all(result.is_mapped for result in results):
        return None
    # Off the map, positions count from the area's corner, and a pattern stretches to its area.
    lands = {(r.is_mapped, r.area.width_km, r.area.height_km) for r in results}
    return "they do not lie on the same land" if len(lands) > 1 else None


def ride_alike(period: PeriodProblem, sides: Sequence[tuple[Result, Scenario]]) -> RiddenAlike:
    """Riders go by the period. Each side's buses are counted and costed by its own scenario."""
    from transit.riding.engine import ride

    market, common = period.market, period.costing
    figures, times = [], []
    for result, scenario in sides:
        assert result.built
        network = result.built.as_network()
        ridership = ride(network, market, common.rules, timed=len(sides) == 2)
        costing = replace(
            scenario.costing_for(has_feed=bool(result.today)),
            rules=common.rules,
            value_of_time_per_hr=common.value_of_time_per_hr,
        )
        built, in_blocks = result.built, None
        if built.revenue_hr is not None:
            in_blocks = Usage(built.fleet, built.revenue_hr, cost_per_hr=built.cost_per_hr)
        ridden = evaluate(network, ridership, costing, built.problems, in_blocks=in_blocks).figures
        if all(side.schedule for side, _ in sides):
            ridden = ridden.model_copy(
                update={"timetable": _on_timetable(period, result, scenario)}
            )
        if result.week:
            # The year's cost is more than this one hour can tell.
            ridden = ridden.model_copy(update={"cost_per_year": result.built.cost_per_year})
        figures.append(ridden)
        if ridership.trip_times and len(sides) == 2:
            times.append(ridership.trip_times)
    changes = change_map(market, times[0], times[1], sides[0][0].area.as_area()) if times else None
    return RiddenAlike(figures=figures, changes=changes)


def _on_timetable(period: PeriodProblem, result: Result, scenario: Scenario) -> TimetableFigures:
    """In its own busiest period, with the common trips and rules."""
    assert result.built
    assert result.built.timetable
    assert result.schedule
    date = datetime.date.fromisoformat(result.feed.date) if result.feed else None
    span = spans_of(scenario, date)[result.week.busiest if result.week else 0]
    timetables = result.schedule.as_timetables()
    in_span = span.timetables(lambda kind: BusDay(timetables[kind], Deadheads()))
    minutes = in_span.minutes(period.market, period.costing.rules)
    update = {
        "weighted_min": minutes.weighted_min / period.market.total,
        "weighted_min_planned": minutes.planned_min / period.market.total,
    }
    return result.built.timetable.model_copy(update=update)
