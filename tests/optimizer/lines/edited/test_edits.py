import numpy as np
import pytest

from demand.errors import InputError
from optimizer.lines.edited.method import with_new_headways
from tests.optimizer.lines.edited.town import COLUMNS, ROWS, Desk, at, corners_of
from tests.support.solving import solved


def is_on_streets(pattern):
    steps = np.diff(corners_of(pattern.shape.points), axis=0)
    return bool((np.abs(steps).min(axis=1) <= 0.11).all())


def ends(desk, route_id):
    return sorted((calls[0], calls[-1]) for calls in desk.calls(route_id))


def test_a_dragged_line_takes_the_other_street_both_ways(desk):
    desk.edit("drag", "B", at=at(4, 4), to=at(5, 4))
    for calls, pattern in zip(desk.calls("B"), desk.route("B").patterns, strict=True):
        assert (5, 4) in calls
        assert (4, 4) not in calls
        assert is_on_streets(pattern)
    assert ends(desk, "B") == [((4, 0), (4, 6)), ((4, 6), (4, 0))]


def test_untouched_hops_keep_each_patterns_own_time(desk):
    before = desk.hop_min("A")
    desk.edit("drag", "A", at=at(2, 2), to=at(2, 3))
    for old, new in zip(before, desk.hop_min("A"), strict=True):
        kept = old.keys() & new.keys()
        assert 0 < len(kept) < len(old)
        assert {hop: new[hop] for hop in kept} == {hop: old[hop] for hop in kept}


def test_a_pattern_that_does_not_pass_the_drag_is_left_alone(desk):
    before = desk.hop_min("A")
    desk.edit("drag", "A", at=at(6, 2), to=at(6, 3))
    is_same = [old == new for old, new in zip(before, desk.hop_min("A"), strict=True)]
    assert is_same == [len(old) == 4 for old in before]


def test_untouched_routes_are_todays_own_and_stops_are_numbered_as_the_roads_sites(desk):
    desk.edit("drag", "B", at=at(4, 4), to=at(5, 4))
    network, today = desk.draft.network, desk.problem.busiest_period.today.network
    same = [new.id for new, old in zip(network.routes, today.routes, strict=True) if new is old]
    assert same == ["A", "R"]
    assert network.stops is desk.problem.busiest_period.roads.sites.stops


def test_extending_moves_only_that_end_and_signs_it(desk):
    desk.edit("extend", "A", at=at(8, 2), to=at(10, 3))
    short, long = [((0, 2), (4, 2)), ((4, 2), (0, 2))], [((0, 2), (10, 3)), ((10, 3), (0, 2))]
    assert ends(desk, "A") == sorted(short + long)
    assert "Column 10 Avenue" in desk.route("A").main_pattern.headsign


def test_shortening_also_cuts_a_pattern_that_turned_beyond_the_new_end(desk):
    desk.edit("shorten", "A", at=at(8, 2), to=at(3, 2))
    assert set(ends(desk, "A")) == {((0, 2), (3, 2)), ((3, 2), (0, 2))}
    assert desk.route("A").headway_min == 10


def test_a_stop_that_is_removed_and_added_again_leaves_the_feeds_time(desk):
    desk.edit("remove-stop", "B", at=at(4, 3))
    assert [(4, 3) in calls for calls in desk.calls("B")] == [False, False]
    # Its two hops took 3 minutes, and may become only a tenth quicker.
    assert desk.route("B").main_pattern.run_min == pytest.approx(6 + 3 / 1.1, abs=0.02)
    desk.edit("add-stop", "B", at=at(4, 3))
    assert [(4, 3) in calls for calls in desk.calls("B")] == [True, True]
    assert desk.route("B").main_pattern.run_min == pytest.approx(9, abs=0.02)


def test_a_stop_can_be_removed_one_way_only(desk):
    desk.edit("remove-stop", "B", at=at(4, 3), both_ways=False)
    assert sorted((4, 3) in calls for calls in desk.calls("B")) == [False, True]


def test_a_drawn_line_runs_through_its_points_and_back_along_streets(desk):
    desk.edit("draw", points=[at(1, 5), at(7, 5), at(7, 1)])
    out, back = desk.calls("N1")
    assert (out[0], out[-1]) == (back[-1], back[0]) == ((1, 5), (7, 1))
    assert (7, 5) in set(out) & set(back)
    assert all(map(is_on_streets, desk.route("N1").patterns))
    assert desk.route("N1").main_pattern.length_km == pytest.approx(4, abs=0.05)


def test_a_straight_line_cuts_across_blocks_until_it_is_put_on_the_roads(desk):
    desk.edit("draw", points=[at(5, 3), at(9, 6)], straight=True)
    assert desk.route("N1").main_pattern.length_km == pytest.approx(2, abs=0.01)
    assert "1 line runs straight, and not along roads: N1." in solved(desk.problem).warnings
    desk.edit("put-on-roads", "N1")
    assert all(map(is_on_streets, desk.route("N1").patterns))
    assert desk.route("N1").main_pattern.length_km >= 2.75


def test_both_ways_of_a_dragged_straight_line_share_their_stops(desk):
    desk.edit("draw", points=[at(0, 5), at(10, 5)], straight=True)
    desk.edit("drag", "N1", at=at(5, 5), to=at(5.5, 3.5))
    out, back = desk.route("N1").patterns
    assert out.stops.tolist() == back.stops.tolist()[::-1]
    assert (5.5, 3.5) in desk.calls("N1")[0]


def test_a_headway_keeps_the_patterns_and_their_shares(desk):
    before = desk.hop_min("A")
    desk.edit("set", "A", headway_min=5, name=" Crosstown ")
    assert [own.departures_per_hr for own in desk.route("A").patterns] == [6] * 4
    assert (desk.route("A").name, desk.hop_min("A")) == ("Crosstown", before)


def test_a_locked_line_cannot_change_until_it_is_unlocked(desk):
    desk.edit("set", "B", locked=True)
    assert desk.draft.locked_ids | desk.problem.peak_hour.locked == {"B", "R"}
    with pytest.raises(InputError, match="Line B is locked"):
        desk.edit("delete", "B")
    desk.edit("set", "B", locked=False)
    desk.edit("delete", "B")
    assert [route.id for route in desk.draft.network.routes] == ["A", "R"]


def test_retiming_leaves_locked_lines_and_set_headways(town):
    desk = Desk(town.problem(limits={"max_fleet": 20}))
    desk.edit("draw", points=[at(1, 5), at(9, 5)])
    desk.edit("set", "B", locked=True)
    desk.edit("set", "N1", headway_min=47)
    before = solved(desk.problem).built
    desk.keep(with_new_headways(desk.problem, desk.draft))
    after = solved(desk.problem).built
    headways = {line.id: line.headway_min for line in after.lines}
    assert headways.pop("A") < 10
    assert headways == {"B": 15, "R": 30, "N1": 47}
    assert after.weighted_min < before.weighted_min
    assert after.fleet <= 20


def test_broken_limits_are_stated_and_not_mended(desk):
    desk.edit("set", "A", headway_min=2)
    desk.edit("set", "B", headway_min=90)
    built = solved(desk.problem).built
    assert [line.headway_min for line in built.lines] == [2, 90, 30]
    assert "over the fleet cap" in built.problems[0]
    assert built.problems[-1] == "1 line runs outside the headway limits: B (90 min)."


def test_a_line_that_is_already_overloaded_is_set_beside_today(town):
    desk = Desk(town.problem(parameters={"vehicle_capacity": 1}))
    assert not solved(desk.problem).built.problems
    desk.edit("set", "B", headway_min=20)
    (problem,) = solved(desk.problem).built.problems
    assert "over the bus capacity of 1, and fuller than today: a bus on B carries" in problem
    assert problem.endswith(" today.")


@pytest.mark.parametrize(
    ("action", "line", "given", "words"),
    [
        ("delete", "R", {}, "not a bus line"),
        ("delete", "Z", {}, 'no line with the id "Z"'),
        ("set", "A", {"name": "B"}, 'Another line is called "B"'),
        ("set", "A", {"name": " "}, "edit.name: cannot be blank"),
        ("set", "A", {"headway_min": 0}, "edit.headway_min: must be from 1 second"),
        ("drag", "A", {"at": at(2, 6), "to": at(2, 5)}, "does not pass there"),
        ("drag", "A", {"at": at(2, 2), "to": at(2, -9)}, "No road that a bus may stop on"),
        ("drag", "A", {"at": at(2, 2), "to": at(2, 2.1)}, "already takes the nearest road"),
        ("drag", "A", {"at": at(2, 2), "to": at(2, 3)[::-1]}, "longitude, then latitude"),
        ("drag", "A", {"at": at(2, 2)}, "edit.to: is missing"),
        ("extend", "B", {"at": at(4, 3), "to": at(6, 3)}, "has no end there"),
        ("shorten", "B", {"at": at(4, 6), "to": at(4, 0)}, "nothing of the line"),
        ("draw", None, {"points": [at(1, 1)]}, "edit.points: has too few"),
        ("bend", "A", {}, "edit.action: must be drag, extend"),
    ],
)
def test_an_edit_that_cannot_be_made_says_why(desk, action, line, given, words):
    with pytest.raises(InputError, match=words):
        desk.edit(action, line, **given)


@pytest.mark.slow
def test_random_edits_leave_lines_on_the_streets_that_store_alike_twice(desk):
    random, made = np.random.default_rng(3), 0
    for action in ["drag", "extend", "add-stop", "drag", "remove-stop", "shorten"] * 6:
        line = str(random.choice(["A", "B"]))
        calls = desk.calls(line)[0]
        on_line, anywhere = calls[random.integers(len(calls))], random.uniform(0, [COLUMNS, ROWS])
        given = {
            "drag": {"at": at(*on_line), "to": at(*anywhere)},
            "extend": {"at": at(*calls[-1]), "to": at(*anywhere)},
            "shorten": {"at": at(*calls[0]), "to": at(*on_line)},
        }
        try:
            desk.edit(action, line, **given.get(action, {"at": at(*on_line)}))
        except InputError:
            continue
        made += 1
        assert all(is_on_streets(own) for own in desk.route(line).patterns if own.shape)
        once = desk.problem.scenario
        desk.keep(desk.draft)
        assert desk.problem.scenario == once
    assert made > 18


def test_a_line_of_too_many_points_is_told_the_limit(desk):
    with pytest.raises(InputError, match="points: has too many entries: the limit is 60"):
        desk.edit("draw", points=[at(0, 0)] * 61)
