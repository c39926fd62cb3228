"""What holds for any week. Each seed cuts the town's week into other periods."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from optimizer.lines.edited.edits import applied, parse_edit
from optimizer.lines.edited.network import draft_of
from optimizer.lines.edited.opening import opened
from optimizer.lines.edited.storing import stored
from tests.optimizer.week.town import CENTRE, town
from tests.support.solving import solved
from transit.periods import WEEKS_PER_YEAR

SEEDS = range(4)


def at(x_km, y_km):
    return [float(degrees) for degrees in CENTRE.to_lonlat(x_km, y_km)]


EDITS = [
    {"action": "delete", "line": "twin"},
    {"action": "set", "line": "main", "headway_min": 12, "locked": True},
    {"action": "set", "line": "lone", "name": "Hamlet"},
    {"action": "remove-stop", "line": "main", "at": at(2, 0)},
    {"action": "shorten", "line": "twin", "at": at(8, 0.7), "to": at(6, 0.7)},
    {"action": "draw", "points": [at(0, 0), at(3, 0)], "name": "Short"},
]


def any_week(seed, method):
    """The morning is the busiest. Some periods have part of today's service, or none."""
    random = np.random.default_rng(seed)
    starts = [7, *sorted(random.choice(range(9, 21), random.integers(1, 3), replace=False)), 22]
    spans = [("weekdays", start, end) for start, end in pairwise(starts)]
    spans.append((random.choice(["saturday", "sunday", "weekends"]), random.integers(6, 12), 18))
    periods = [
        {
            "name": f"Period {number}",
            "days": str(days),
            "hours": f"{start}-{end}",
            "scale": round(random.uniform(0.05, 0.9), 2) if number else 1,
            "direction": str(random.choice(["as-given", "reversed", "both"])),
        }
        for number, (days, start, end) in enumerate(spans)
    ]
    rates = {"cost_per_vehicle_hr": random.uniform(50, 150), "cost_per_vehicle_km": random.random()}
    return town(method, periods=periods, parameters={"preset": "agency", **rates})


def edited(problem, edit):
    draft = applied(parse_edit(edit), draft_of(problem.peak_hour), problem)
    return replace(problem, scenario=replace(problem.scenario, edited=stored(draft)))


def service_of(network):
    """By line: each pattern's places, running times and departures."""
    return {
        route.id: [
            (
                network.stops.points[p.stops].tolist(),
                p.hop_min.round(6).tolist(),
                round(p.departures_per_hr, 9),
            )
            for p in route.patterns
        ]
        for route in network.routes
    }


@pytest.mark.parametrize("seed", SEEDS)
def test_an_empty_edit_equals_today(seed):
    problem = any_week(seed, "edited")
    unedited = replace(problem.scenario, edited=stored(draft_of(problem.peak_hour)))
    today = solved(any_week(seed, "today"))
    for result in (solved(problem), solved(replace(problem, scenario=unedited))):
        for name in ("peak_fleet", "revenue_hr_per_week", "cost_per_year", "weighted_min"):
            assert getattr(result.week, name) == pytest.approx(getattr(today.week, name), 1e-6)
        for period, todays in zip(result.periods, today.periods, strict=True):
            assert service_of(period.as_network()) == service_of(todays.as_network())


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("edit", EDITS, ids=lambda edit: edit["action"])
def test_editing_one_line_leaves_all_others_as_they_were_in_every_period(seed, edit):
    result = solved(edited(any_week(seed, "edited"), edit))
    for period in result.periods:
        planned, todays = service_of(period.as_network()), service_of(period.today.as_network())
        for lines in (planned, todays):
            lines.pop(edit.get("line", "N1"), None)
        assert planned == todays


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("method", ["today", "retime"])
def test_cost_is_hours_and_distance_and_the_periods_add_up_to_the_year(seed, method):
    problem = any_week(seed, method)
    result, rates = solved(problem, with_prices=False), problem.scenario.parameters
    for network in (*result.periods, *(period.today for period in result.periods)):
        hours = rates.cost_per_vehicle_hr * network.timetable.bus_hr
        length_km = network.vehicle_km + network.timetable.deadhead_km
        assert network.cost_per_hr == pytest.approx(hours + rates.cost_per_vehicle_km * length_km)
        assert network.fleet == network.timetable.blocks

    week, periods = result.week, result.periods
    bus_hr, deadhead_hr, deadhead_km = (
        sum(period.hr_per_week * getattr(period.timetable, name) for period in periods)
        for name in ("bus_hr", "deadhead_hr", "deadhead_km")
    )
    assert week.bus_hr_per_week == pytest.approx(bus_hr)
    assert week.revenue_hr_per_week == pytest.approx(bus_hr - deadhead_hr)
    assert week.revenue_hr_per_year == pytest.approx(WEEKS_PER_YEAR * (bus_hr - deadhead_hr))
    assert week.cost_per_year == pytest.approx(sum(period.cost_per_year for period in periods))
    weekly_cost = rates.cost_per_vehicle_hr * bus_hr + rates.cost_per_vehicle_km * (
        week.vehicle_km_per_week + deadhead_km
    )
    assert week.cost_per_year == pytest.approx(WEEKS_PER_YEAR * weekly_cost)
    assert week.peak_fleet == max(period.fleet for period in periods)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("method", ["today", "retime"])
def test_a_week_that_is_opened_for_editing_keeps_its_headways(seed, method):
    problem = any_week(seed, method)
    result = solved(problem, with_prices=False)
    again = solved(replace(problem, scenario=opened(problem, result)))
    for period, before in zip(again.periods, result.periods, strict=True):
        assert period.headways_min == pytest.approx(before.headways_min)
    assert again.week.cost_per_year == pytest.approx(result.week.cost_per_year)
