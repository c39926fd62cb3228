"""Places, closed roads, and periods whose demand is only assumed."""

import numpy as np
import pytest
import shapely

from demand.errors import InputError, SettingsError
from optimizer.problem.objective import Objective
from optimizer.scenario import parse_scenario
from tests.optimizer.board.town import at, board_town, hospital, notice, planned
from tests.optimizer.week import town as week
from tests.support.exported import Exported
from tests.transit.roads.maps import in_km

ASSUMED = [period | {"assumed": True} for period in week.WEEK]
MAIN_STREET = {"name": "Main Street", **at((2.1, 0.4)), **at((3.5, 0.4), "to_")}


def beside(route, **settings):
    """A place at the fourth stop of one of the week's town's routes."""
    lon, lat = week.CENTRE.to_lonlat(*week.ROUTES_KM[route][3])
    return {"name": "Clinic", "lon": float(lon), "lat": float(lat), "within_km": 0.2, **settings}


class TestPlaces:
    def test_a_redesign_takes_a_line_to_where_nobody_rides(self):
        problem = board_town(places=[hospital(max_headway_min=20)])
        result = planned(problem)
        assert result.built.problems == []
        assert Exported(problem, result).longest_gaps_min(problem.scenario.places[0]) <= [20]
        assert result.built.fleet <= result.today.fleet
        (service,) = result.places[0].periods
        assert (service.todays_headway_min, len(service.lines)) == (None, 1)

    def test_a_headway_holds_in_the_periods_that_are_named_and_no_others(self):
        place = beside("twin", max_headway_min=15, periods=["midday"])
        problem = week.town("retime", places=[place])
        result = planned(problem)
        peak_min, midday_min, _ = Exported(problem, result).longest_gaps_min(
            problem.scenario.places[0]
        )
        assert midday_min <= 15 < peak_min
        assert result.built.problems == []

    def test_a_route_runs_on_a_day_that_it_does_not_today(self):
        result = planned(week.town("retime", places=[beside("twin")]))
        assert all(period.headways_min["twin"] for period in result.periods)
        assert result.places[0].periods[2].todays_headway_min is None

    @pytest.mark.parametrize(
        ("sections", "words"),
        [
            ({"places": [hospital()]}, "the nearest is 2.33 km away. It takes a line that goes"),
            (
                {
                    "places": [hospital((0, 0.4), max_headway_min=5)],
                    "limits": {"min_headway_min": 10},
                },
                "No headway under 10 minutes is allowed",
            ),
            (
                {
                    "places": [hospital((0, 0.4), max_headway_min=5)],
                    "network": {"locked_routes": ["1"]},
                },
                "line 1, every 15. It takes about 6.0 more buses on that line, and unlocking it",
            ),
        ],
    )
    def test_one_that_cannot_hold_says_what_it_would_take(self, sections, words):
        result = planned(board_town("retime", **sections))
        assert words in notice(result, "places")
        assert not result.built.within_limits

    def test_one_far_from_every_road_says_so(self):
        result = planned(board_town(places=[hospital((7.6, 0.4))]))
        assert "cannot have one: the nearest road that a bus may stop on is 2" in notice(
            result, "places"
        )

    def test_those_that_a_cut_cannot_pay_for_are_named(self):
        place, cut = hospital((0, 0.4), max_headway_min=5), {"service_change_percent": -30}
        result = planned(board_town("retime", places=[place], limits=cut))
        assert result.status == "infeasible"
        assert "Hospital every 5 minutes takes" in result.message
        assert "bus-hours against today" in result.message

    @pytest.mark.parametrize(
        ("tables", "key"),
        [
            ({"places": [{"lon": 8}]}, "places[1].lat"),
            ({"places": [hospital(periods=["Night"])]}, "places[1].periods"),
            ({"closed_roads": [{"lon": 8, "lat": 47, "to_lon": 8}]}, "closed_roads[1].to_lat"),
        ],
    )
    def test_a_bad_table_is_refused_by_its_key(self, tables, key):
        with pytest.raises(SettingsError) as refusal:
            parse_scenario(tables)
        assert list(refusal.value.problems) == [key]


class TestClosedRoads:
    def shut_km(self, network):
        """How much of the closed stretch the lines run along, measured apart from the program."""
        stretch = shapely.box(2.15, 0.39, 3.45, 0.41)
        ways = (shapely.LineString(in_km(network.path_of(p).points)) for p in network.patterns)
        return max(way.intersection(stretch).length for way in ways)

    @pytest.mark.parametrize("network", [{}, {"max_changes": 1}])
    def test_a_redesign_goes_round_but_may_cross(self, network):
        result = planned(board_town(closed_roads=[MAIN_STREET], network=network))
        assert self.shut_km(result.today.as_network()) > 1
        assert self.shut_km(result.built.as_network()) < 0.05
        assert result.built.problems == []
        if network:
            assert [c.todays_routes for c in result.changes if c.kind != "retimed"] == [["r1"]]

    def test_a_route_that_stays_on_it_is_named(self):
        result = planned(board_town("retime", closed_roads=[MAIN_STREET]))
        assert "Main Street by 1." in notice(result, "closed_roads")
        ends_km = in_km(result.closed_roads[0].points)[[0, -1]]
        assert sorted(ends_km[:, 0]) == pytest.approx([2.1, 3.5], abs=0.06)

    def test_one_that_is_on_no_road_is_refused(self):
        with pytest.raises(InputError, match='"Park" is on no road'):
            planned(board_town("retime", closed_roads=[{"name": "Park", **at((0.2, 0.2))}]))


class TestAssumedDemand:
    @pytest.mark.parametrize("percent", [10, -10])
    def test_no_route_rests_and_no_period_pays_for_another(self, percent):
        limits = {"service_change_percent": percent}
        result = planned(week.town("retime", periods=ASSUMED, limits=limits))
        for period in result.periods:
            assert all(period.headways_min[line.id] for line in period.today.lines)
        assert result.built.problems == []

    def test_a_planner_may_allow_it(self):
        limits = {"may_cut_assumed_periods": True}
        kept, cut = (
            planned(week.town("retime", periods=ASSUMED, limits=given)).periods[1]
            for given in ({}, limits)
        )
        assert kept.headways_min["twin"]
        assert cut.headways_min["twin"] is None

    def test_hours_go_where_they_are_wanted_only_beyond_what_is_kept(self):
        objective = Objective("time", {}, 10, shares=(0.25, 0.25, 0.5), kept=(0, 1.2, 0.4))
        assert objective.allotted([3, 1, 1]) == pytest.approx([1.68, 1.2, 0.56])
        assert np.dot(objective.shares, objective.allotted([9, 0, 0])) == pytest.approx(1)
