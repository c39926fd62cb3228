"""The counted boardings that a plan leaves far from a stop, and the limit on them."""

from dataclasses import replace

import pytest

from demand.counts.settings import CountSettings
from demand.errors import SettingsError
from demand.readers.reading import File
from tests.optimizer.headways import town as two_routes
from tests.optimizer.lines.search.towns import town
from tests.support.files import put
from tests.support.solving import solved
from tests.transit.roads.maps import today_of
from transit.counts.reading import read_counts


def with_counts(problem, folder, rows):
    files = [File.at(put(folder, "counts.csv", rows))]
    counts = read_counts(files, problem.city.feeds, CountSettings()).boardings
    return replace(problem, city=replace(problem.city, boardings=counts))


@pytest.fixture
def one_route_withdrawn(tmp_path):
    problem = two_routes.town(tmp_path, network={"method": "edited"}, lines=[{"id": "r0"}])
    rows = [["stop_id", "ons"], ["Busy@8.5", 90], ["Quiet@8.5", 7], ["Quiet@8.6", 3]]
    return with_counts(problem, tmp_path, rows).changed("limits", max_stranded_percent=100)


@pytest.mark.parametrize("with_timetable", [True, False])
def test_the_busiest_stops_that_lose_service_are_named(one_route_withdrawn, with_timetable):
    result = solved(one_route_withdrawn, with_timetable=with_timetable)
    left = result.riders_left
    assert (left.percent, result.built.problems) == (pytest.approx(10), [])
    assert [(stop.name, stop.boardings) for stop in left.stops] == [
        ("Quiet@8.5", 7),
        ("Quiet@8.6", 3),
    ]
    assert left.stops[0].nearest_m == pytest.approx(11_120, rel=0.01)


@pytest.mark.parametrize(("allowed", "is_broken"), [(0, True), (9.9, True), (10, False)])
def test_the_limit_holds_up_to_its_value(one_route_withdrawn, allowed, is_broken):
    result = solved(one_route_withdrawn.changed("limits", max_riders_left_percent=allowed))
    assert ["leaves 10.00% of counted" in text for text in result.built.problems] == [
        True
    ] * is_broken


def test_the_limit_needs_counts_by_stop(tmp_path):
    problem = two_routes.town(tmp_path, limits={"max_riders_left_percent": 2})
    with pytest.raises(SettingsError, match="counted by stop"):
        solved(with_counts(problem, tmp_path, [["route", "ons"], ["Busy", 5]]))


@pytest.mark.slow
def test_a_search_keeps_a_stop_that_only_the_counts_know_of(tmp_path):
    main, branch = [(0.5 * step, 0) for step in range(13)], [(3, 0.5 * step) for step in range(7)]
    trips = [((0, 0), (6, 0), 100), ((6, 0), (1, 0), 60), ((3, 0.5), (6, 0), 0.1)]
    problem = town(
        trips,
        today_of(main, branch, per_hr=4),
        network={"effort": 0.05},
        limits={"max_headway_min": 20},
    )
    rows = [["stop_name", "ons"], ["Stop 0 0", 100], ["Stop 3 3", 20]]
    problem = with_counts(problem, tmp_path, rows)
    assert solved(problem, with_prices=False).riders_left.percent > 10
    limited = solved(problem.changed("limits", max_riders_left_percent=2), with_prices=False)
    assert (limited.riders_left.percent, limited.built.problems) == (0, [])
    assert limited.against_today.saving_percent > 0
