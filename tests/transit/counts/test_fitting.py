"""Trips that are fitted to synthetic counts, held against the trips that made those counts."""

from dataclasses import replace

import numpy as np
import pytest

from demand.errors import InputError
from demand.flows import Spots
from demand.people import People
from optimizer.scenario import parse_scenario
from tests.support.counting import counted_rows
from tests.support.solving import solved
from tests.transit.counts.town import CAMPUS_KM, counts_of, fitted, known
from tests.transit.roads.maps import on_map
from transit.counts.fitted import FittedDemand
from transit.hours import Hours
from transit.periods import DAYS, Period
from transit.riding.journeys import Journeys


def riders(problem):
    ridership = problem.busiest_period.todays_ridership
    return ridership.served_trips - ridership.walked_trips


def campus_share(flows):
    """Of the trips, by where they end."""
    offset_deg = np.column_stack([flows.spots.x, flows.spots.y]) - on_map([CAMPUS_KM])
    is_near = np.linalg.norm(offset_deg * [76, 111], axis=1) < 1.5
    return flows.destinations[is_near].sum() / flows.total


def hourly(folder, **options):
    return counts_of(folder, counted_rows(known().busiest_period, **options), boardings_per="hour")


def test_sums_along_journeys_agree_with_the_loads():
    period = known().busiest_period
    journeys = Journeys(period.todays_network, period.market, period.scenario.riding_rules)
    on, off = np.random.default_rng(0).normal(size=(2, journeys.calls))
    tally, trips = journeys.loads(period.market.trips), period.market.trips
    expected = tally.boardings @ on + tally.alightings @ off
    assert (trips * journeys.sums(on, off)).sum() == pytest.approx(expected, abs=0.01)


@pytest.fixture(scope="module")
def from_counts_alone(tmp_path_factory):
    return fitted(hourly(tmp_path_factory.mktemp("counts")))


def test_transfers_are_not_new_trips(from_counts_alone):
    assert from_counts_alone.fit.quality.counted_boardings > 1.4 * riders(known())
    assert riders(from_counts_alone) == pytest.approx(riders(known()), rel=0.1)


def test_alightings_find_where_riders_go(from_counts_alone):
    found, true = campus_share(from_counts_alone.flows), campus_share(known().flows)
    assert found == pytest.approx(true, rel=0.25)


def test_counts_that_were_held_out_are_foretold_worse_than_those_that_were_fitted(
    from_counts_alone,
):
    errors = from_counts_alone.fit.quality.by_route
    assert errors.fitted_percent < 5 < errors.held_out_percent


@pytest.mark.slow
@pytest.mark.parametrize("options", [{"with_offs": False}, {"missing_share": 0.1}])
def test_lacking_counts_lose_no_riders(tmp_path, options):
    assert riders(fitted(hourly(tmp_path, **options))) == pytest.approx(riders(known()), rel=0.15)


@pytest.mark.slow
def test_a_seed_that_lacks_the_campus_gains_it(tmp_path):
    seed = known(campus_share=0).flows
    problem = fitted(hourly(tmp_path), seed)
    assert campus_share(problem.flows) > 3 * campus_share(seed)
    assert (
        problem.fit.quality.by_route.fitted_percent < problem.fit.quality.by_route.seed_percent / 2
    )


@pytest.mark.slow
def test_people_and_totals_by_route_are_enough(tmp_path):
    lon, lat = on_map(6 * np.random.default_rng(1).random((300, 2))).T
    people = People(Spots.at(lon, lat), np.ones(300), np.ones(300), {})
    rows = [["route", "boardings"], *([n, 900 if n == 1 else 300] for n in range(1, 9))]
    quality = fitted(counts_of(tmp_path, rows), people).fit.quality
    assert (quality.seed, quality.by_stop, quality.routes[0].name) == ("people", None, "1")
    assert quality.by_route.fitted_percent < quality.by_route.seed_percent / 2


def test_a_seed_of_another_city_is_refused(tmp_path):
    people = People(Spots.at(np.array([-74.0]), np.array([40.7])), np.ones(1), np.ones(1), {})
    with pytest.raises(InputError, match="Is it this city's"):
        fitted(hourly(tmp_path), people)


@pytest.fixture(scope="module")
def by_hour_and_day(tmp_path_factory):
    """The known hour from 7 to 9, a fifth of it at noon, and on Saturday four hours' worth."""
    header, *rows = counted_rows(known().busiest_period, with_offs=False)
    parts = (("Weekday", "7", 1), ("Weekday", "8", 1), ("Weekday", "12", 0.2), ("Saturday", "", 4))
    table = [[*row[:2], times * row[2], day, hour] for day, hour, times in parts for row in rows]
    folder = tmp_path_factory.mktemp("counts")
    return fitted(counts_of(folder, [[*header, "day", "hour"], *table], "counts-2019.csv"))


@pytest.mark.slow
def test_each_period_gets_its_counted_trips_in_place_of_its_assumed_share(by_hour_and_day):
    document = by_hour_and_day.scenario.as_document() | {"periods": "ordinary-week"}
    result = solved(
        replace(by_hour_and_day, scenario=parse_scenario(document)), with_timetable=False
    )
    periods = {period.name: period for period in result.periods}
    peak = periods["Morning peak"].demand.trips_per_hour
    assert periods["Midday"].demand.trips_per_hour == pytest.approx(0.2 / 6 * peak, rel=0.02)
    assert periods["Saturday"].demand.trips_per_hour == pytest.approx(4 / 16 * peak, rel=0.15)
    assert (periods["Midday"].demand_source, periods["Midday"].is_assumed) == ("the counts", False)
    assert periods["Sunday"].is_assumed
    assert any("counts are of 2019 and the feed of 2027" in text for text in result.alerts)


@pytest.mark.slow
def test_a_fit_is_stored_whole(by_hour_and_day):
    fit = by_hour_and_day.fit
    again, noon = (
        FittedDemand.from_bytes(fit.to_bytes()),
        Period("", DAYS["daily"][:6], Hours(720, 780)),
    )
    assert again.quality == fit.quality
    assert (again.flows_in(noon).trips != fit.flows_in(noon).trips).nnz == 0
