"""Forecasts for a town of two routes, whose riders and minutes can be worked by hand."""

import math

import pytest

from demand.errors import SettingsError
from optimizer.assess.other_demand import on_other_demand
from optimizer.scenario import parse_scenario
from tests.optimizer.headways.town import Line, town
from tests.support.solving import solved

HOURS_A_YEAR = 16 * 365.25


def edited(folder, *lines, **sections):
    sections |= {"network": {"method": "edited"}, "lines": list(lines)}
    return solved(town(folder, **sections))


def test_an_unchanged_network_forecasts_no_change(tmp_path):
    result = solved(town(tmp_path, network={"method": "today"}, forecast={"fare": 1.25}))
    forecast, trips = result.forecast, 250 * HOURS_A_YEAR
    assert dict(forecast.trips_change_percent) == {"low": 0, "middle": 0, "high": 0}
    assert forecast.trips_per_year.low == pytest.approx(trips)
    assert forecast.revenue_per_year.high == pytest.approx(1.25 * trips)
    assert forecast.net_cost_per_year.middle == pytest.approx(forecast.today.net_cost_per_year)
    assert forecast.cost_per_boarding.middle == pytest.approx(result.built.cost_per_year / trips)


def test_a_longer_wait_loses_riders_on_its_own_line(tmp_path):
    forecast = edited(tmp_path, {"id": "r0"}, {"id": "r1", "headway_min": 30}).forecast
    # The mean wait grows from 10 minutes to 15, for 50 of the 250 trips.
    low, middle, high = (20 * (math.exp(-5 * response) - 1) for response in (0.03, 0.02, 0.01))
    assert [*dict(forecast.trips_change_percent).values()] == pytest.approx(
        [low, middle, high], abs=0.01
    )
    busy, quiet = forecast.routes
    assert busy.boardings_per_year.low == pytest.approx(busy.boardings_per_year_today)
    assert quiet.boardings_per_year.middle == pytest.approx(
        50 * math.exp(-0.1) * HOURS_A_YEAR, rel=1e-3
    )


def test_the_lines_add_up_to_the_whole(tmp_path):
    result = edited(tmp_path, {"id": "r0", "headway_min": 10}, {"id": "r1", "headway_min": 30})
    for name in ("boardings_per_year", "revenue_per_year", "net_cost_per_year"):
        lines = sum(getattr(route, name).middle for route in result.forecast.routes)
        assert lines == pytest.approx(getattr(result.forecast, name).middle)


def test_the_riders_of_a_withdrawn_route_are_lost(tmp_path):
    change = edited(tmp_path, {"id": "r0"}).forecast.trips_change_percent
    assert (change.low, change.high) == pytest.approx((-20, -20))


def test_growth_stops_at_its_limit(tmp_path):
    lines = ({"id": "r0", "headway_min": 5}, {"id": "r1", "headway_min": 5})
    forecast = edited(tmp_path, *lines, forecast={"most_growth_percent": 10}).forecast
    assert forecast.trips_change_percent.low == pytest.approx(100 * (math.exp(0.075) - 1), abs=0.05)
    assert forecast.trips_change_percent.high == pytest.approx(10, abs=1e-3)


def test_a_year_is_made_of_the_periods(tmp_path):
    periods = [{"hours": "7-8"}, {"hours": "8-9", "scale": 0.5}]
    forecast = solved(town(tmp_path, network={"method": "today"}, periods=periods)).forecast
    assert forecast.trips_per_year.middle == pytest.approx(1.5 * 250 * 5 * 365.25 / 7)


def test_responses_out_of_order_are_refused():
    with pytest.raises(SettingsError, match="must lie between"):
        parse_scenario({"forecast": {"response_percent": 5}})


def test_a_plan_for_one_routes_riders_loses_on_the_others(tmp_path):
    result = edited(tmp_path, {"id": "r0", "headway_min": 15}, {"id": "r1", "headway_min": 30})
    own = on_other_demand(town(tmp_path), result)
    assert own.saving_percent == pytest.approx(result.against_today.saving_percent, abs=1e-3)
    assert own.saving_percent > 0
    other = on_other_demand(town(tmp_path, (Line("Busy", 50), Line("Quiet", 200))), result)
    # Today's 40 minutes become 37.5 for a fifth of the trips, and 45 for the rest.
    assert (other.saving_percent, other.share_slower) == pytest.approx((-8.75, 0.8), abs=0.01)
