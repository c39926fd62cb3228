"""The lines are ones that a planner would draw, and the list of changes tells them fairly."""

import datetime
from dataclasses import replace

import pytest

from demand.readers.reading import File
from optimizer.lines.search.context import SearchContext
from optimizer.lines.search.directions import far_apart_km, rejoinings
from optimizer.result.schema import PlanChange
from reports.notices.changes import change_text
from tests.optimizer.board.town import along, at, board_town, hospital, notice, planned
from tests.optimizer.lines.search.towns import town
from tests.optimizer.schedule.town import drawn, line
from tests.transit.roads.maps import blocks, street, today_of
from transit.gtfs.reading import read_feeds
from transit.gtfs.service import service_of
from transit.hours import Hours
from transit.line_shapes import MADISON_2023, line_shapes
from transit.roads.paths import RoadPath

STRAIGHT = along((0, 0), (4, 0))


def one_way(network):
    return network.with_routes(replace(r, patterns=r.patterns[:1]) for r in network.routes)


class TestShapes:
    def test_a_straight_line_has_no_fault(self):
        shapes = line_shapes(today_of(STRAIGHT))
        assert list(dict(shapes).values()) == pytest.approx([1, 0, 0, 0], abs=0.01)

    def test_a_line_round_a_corner_is_longer_by_pythagoras(self):
        shapes = line_shapes(today_of(along((0, 0), (4, 0), (4, 2.8))))
        assert shapes.circuity == pytest.approx(6.8 / (4**2 + 2.8**2) ** 0.5, rel=0.01)

    def test_a_loop_goes_one_way_to_its_farthest_point_and_back(self):
        square = along((0, 0), (2, 0), (2, 2), (0, 2), (0, 0))
        shapes = line_shapes(one_way(today_of(square)))
        assert (shapes.circuity, shapes.one_way_percent) == pytest.approx((2**0.5, 100), rel=0.01)

    def test_lines_overlap_where_they_share_a_street_and_not_where_they_cross(self):
        network = today_of(STRAIGHT, along((2, 0), (4, 0)), along((1.2, -1.2), (1.2, 0.8)))
        assert line_shapes(network).overlap_percent == pytest.approx(100 * 2 / 8, abs=1)

    def test_a_spur_counts_in_each_direction_and_a_terminal_does_not(self):
        spur = along((0, 0), (2, 0), (2, 0.4), (2, 0), (4, 0))
        assert line_shapes(today_of(spur)).spurs_per_100_km == pytest.approx(100 / 4.8, rel=0.01)
        there_and_back = one_way(today_of(along((0, 0), (4, 0), (0, 0))))
        assert line_shapes(there_and_back).spurs_per_100_km == 0

    def test_a_plan_that_winds_is_warned_of(self):
        hairpin = line("U", [(0, 0), (0, 4), (2, 4), (2, 0)], 15)
        result = planned(drawn([hairpin], [((0, 0), (2, 4), 50)]))
        assert "Circuity: 4.9" in notice(result, "line_shapes")

    def test_the_reference_is_madisons_own(self, sample_data):
        feeds = read_feeds([File.at(sample_data / "madison/mmt_gtfs_2023.zip")])
        network = service_of(feeds, datetime.date(2023, 10, 17), Hours(420, 540)).network
        assert dict(line_shapes(network)) == pytest.approx(dict(MADISON_2023), rel=0.01)


def test_a_line_cannot_turn_at_the_end_of_a_dead_end_street():
    links = blocks(6, 2, side_km=0.3) + street((1.8, 0.3), (2.4, 0.3), (3.0, 0.3), (3.6, 0.3))
    problem = town([((0, 0.3), (3.6, 0.3), 100)], links=links, limits={"max_fleet": 5})
    context = SearchContext(problem.peak_hour)

    def stuck_at(end_km):
        ends = (context.roads.to_km([*at(point).values()])[0] for point in ((0.6, 0.3), end_km))
        return context.terminals.lacking_turn(context.maker.between(*ends))

    assert stuck_at((1.5, 0.3)) == []
    assert len(stuck_at((3.3, 0.3))) == 1


def test_directions_that_lie_far_apart_are_brought_together():
    context = SearchContext(board_town().peak_hour)

    def way(*points_km):
        ends = [context.roads.to_km([*at(point).values()])[0] for point in points_km]
        path = context.maker.between(*ends[:2])
        for end_km in ends[2:]:
            path = context.maker.extended(path, end_km)
        return path

    direct, round_about = way((0, 0.8), (4, 0.8)), way((0, 0.8), (0, 2.4), (4, 2.4), (4, 0.8))
    parted = context.line_on(RoadPath(direct.out, round_about.back), 4)
    assert far_apart_km(context, parted) > 1
    mended = [change.added[0] for change in rejoinings(context, parted)]
    assert [far_apart_km(context, line) for line in mended] == [None, None]


@pytest.mark.slow
def test_the_most_changes_hold_beside_other_limits_and_a_fraction_is_not_passed_over():
    network = {"max_changes": 1.5, "locked_routes": ["1"]}
    result = planned(board_town(network=network, places=[hospital(max_headway_min=10)]))
    assert sum(change.kind != "retimed" for change in result.changes) == 1
    assert "is 1.5, which allows 1" in notice(result, "max_changes_rounded")


@pytest.mark.slow
def test_a_locked_new_line_is_among_the_changes():
    stops = [{"id": name, **at(point)} for name, point in (("a", (0.4, 1.6)), ("b", (4.8, 1.6)))]
    patterns = [{"stops": ["a", "b"]}, {"stops": ["b", "a"], "direction": 1}]
    mine = {"id": "mine", "headway_min": 60, "locked": True, "patterns": patterns}
    lines = [{"id": "r1"}, {"id": "r2"}, {"id": "r3"}, mine]
    result = planned(board_town(lines=lines, stops=stops))
    assert "mine" in [change.line for change in result.changes]


def test_a_merger_gives_each_routes_old_headway():
    today = [{"name": "7", "headway_min": 6}, {"name": "12", "headway_min": 3}]
    values = {"today": today, "name": "N1", "long_name": "A to B", "headway_min": 60}
    text = change_text(PlanChange.model_construct(kind="replaced", values=values))
    assert text.endswith("every 60 minutes, from 6 on route 7 and 3 on route 12.")
