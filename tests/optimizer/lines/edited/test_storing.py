import json
from dataclasses import replace

import pytest

from demand.errors import SettingsError
from optimizer.lines.edited.network import mended_draft_of
from optimizer.lines.edited.opening import opened
from optimizer.problem.city import NO_CITY
from optimizer.problem.files import to_toml
from optimizer.problem.problem import Problem
from optimizer.scenario import parse_scenario
from optimizer.scenario.lines import MOST_CALLS, MOST_LINES
from tests.optimizer.lines.edited.town import SCENARIO, Desk, at, feed, streets, write_town
from tests.support.solving import solved
from tests.support.suite import gridwright
from tests.support.tiers import slow_cases

FIGURES = ("fleet", "vehicle_hr", "cost_per_hr", "weighted_min", "boardings_per_hour")
LINE = {"id": "X", "headway_min": 10, "patterns": [{"stops": ["0.2", "1.2"]}]}


def figures(built):
    return [getattr(built, name) for name in FIGURES]


def reopened(problem):
    result = solved(problem.turned(), with_prices=False)
    desk = Desk(replace(problem, scenario=opened(problem, result)))
    desk.keep(desk.draft)
    return result, desk


@pytest.mark.parametrize("method", ["today", "retime", "grid", *slow_cases("streets")])
def test_any_methods_network_opens_with_its_own_figures(town, method):
    problem = town.problem(
        network={"method": method},
        riding={"rules": "choice"},
        area={"auto_rotate": True},
        limits={"max_fleet": 14},
    )
    result, desk = reopened(problem)
    again = solved(desk.problem)
    assert again.method == "edited"
    assert figures(again.built) == pytest.approx(figures(result.built), rel=1e-4)
    assert [line.name for line in again.built.lines] == [line.name for line in result.built.lines]


def test_retimed_routes_are_stored_as_todays_with_a_headway(town):
    _, desk = reopened(town.problem(network={"method": "retime"}, limits={"max_fleet": 14}))
    lines = desk.problem.scenario.edited.lines
    assert [line.patterns for line in lines] == [()] * 3
    assert lines[0].headway_min < 10


def test_a_grid_is_edited_with_no_feed_and_no_streets(town):
    problem = replace(town.problem(network={"method": "grid"}), city=NO_CITY)
    _, desk = reopened(problem)
    line = desk.draft.lines[0].route
    end = desk.draft.network.stops.points[line.main_pattern.stops[-1]].tolist()
    desk.edit("extend", line.id, at=end, to=at(13, 9))
    assert desk.calls(line.id)[0][-1] == (13, 9)
    assert solved(desk.problem).built.lines[0].length_km > line.main_pattern.length_km


@pytest.mark.slow
def test_solve_gives_an_exported_files_own_figures(town, desk):
    desk.edit("drag", "B", at=at(4, 4), to=at(5, 4))
    desk.edit("draw", points=[at(1, 5), at(9, 5)], name="Über")
    path = town.folder / "edited.toml"
    path.write_text(to_toml(desk.problem.scenario.as_document()), encoding="utf-8")
    built = json.loads(gridwright("solve", path, "--json").stdout)["built"]
    assert [line["name"] for line in built["lines"]] == ["A", "B", "R", "Über"]
    assert [built[name] for name in FIGURES] == figures(solved(desk.problem).built)


def test_a_typed_line_takes_its_sides_and_times_from_the_roads(town):
    stops = [{"id": own, "lon": at(x, 5)[0], "lat": at(x, 5)[1]} for own, x in (("w", 1), ("e", 3))]
    patterns = [{"stops": ["w", "e"]}, {"stops": ["e", "w"], "direction": 1}]
    lines = [{"id": "A"}, {"id": 7, "headway_min": 12, "patterns": patterns}]
    desk = Desk(town.problem_of(SCENARIO | {"lines": lines, "stops": stops}))
    assert desk.calls("7") == [[(1, 5), (3, 5)], [(3, 5), (1, 5)]]
    assert [own.length_km for own in desk.route("7").patterns] == pytest.approx([0.8] * 2, abs=0.02)


def moved_to(other_town, desk):
    return Problem(desk.problem.scenario, other_town.loaded.flows, other_town.loaded.city)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ({"feed_bytes": feed(slower_min=0.5)}, "Line A has other stops, times or departures"),
        ({"feed_bytes": feed(without="A")}, "Line A is not among the routes that run"),
        ({"feed_bytes": feed(without="B")}, 'Line B calls at stop "4.0", which is not served'),
        ({"streets_text": streets(without_row=5)}, "Line N1 (calls at|would take another road)"),
    ],
    ids=["retimed", "route gone", "stop gone", "street gone"],
)
def test_lines_that_no_longer_fit_the_data_are_refused_by_name(desk, tmp_path, data, words):
    desk.edit("drag", "B", at=at(4, 4), to=at(5, 4))
    desk.edit("draw", points=[at(6, 5), at(9, 5)])
    with pytest.raises(SettingsError, match=words):
        solved(moved_to(write_town(tmp_path, **data), desk))


def test_lines_that_no_longer_fit_can_be_mended_and_then_run(desk, tmp_path):
    desk.edit("set", "B", headway_min=5)
    other = Desk(moved_to(write_town(tmp_path, feed(without="A")), desk))
    draft, misfits = mended_draft_of(other.problem.peak_hour)
    other.keep(draft)
    assert misfits == ["Line A is not among the routes that run on this date in these hours."]
    lines = solved(other.problem).built.lines
    assert [(line.id, line.headway_min) for line in lines] == [("B", 5), ("R", 30)]


def test_another_method_says_that_it_leaves_the_lines_unused(desk):
    desk.edit("delete", "B")
    result = solved(
        replace(desk.problem, scenario=desk.problem.scenario.changed("network", method="today"))
    )
    assert len(result.built.lines) == 3
    assert "This network does not use the scenario's 2 lines edited by hand." in result.warnings


def with_pattern(**given):
    return [LINE | {"patterns": [LINE["patterns"][0] | given]}]


@pytest.mark.parametrize(
    ("lines", "place", "words"),
    [
        ({"id": "A"}, "lines", "each written [[lines]]"),
        (["A"], "lines[1]", "must be a table"),
        ([{"id": "A"}, {"id": "A"}], "lines", 'has the id "A" 2 times'),
        ([{"id": "A", "headway": 5}], "lines[1].headway", "not a known key"),
        ([{"id": "A", "headway_min": True}], "lines[1].headway_min", "must be a valid number"),
        ([{"id": "A", "headway_min": float("nan")}], "lines[1].headway_min", "finite"),
        ([{"id": "A", "name": "a\0b"}], "lines[1].name", "plain text"),
        ([{"id": "A", "colour": "FF0000"}], "lines[1].colour", "only for a line with patterns"),
        ([LINE | {"colour": "red"}], "lines[1].colour", "six hexadecimal digits"),
        ([LINE | {"headway_min": None}], "lines[1].headway_min", "is missing"),
        ([LINE | {"patterns": LINE["patterns"] * 2}], "lines[1].patterns", "add up to 2"),
        (with_pattern(stops=["a"]), "lines[1].patterns[1].stops", "too few"),
        (with_pattern(hop_min=[1, 2]), "lines[1].patterns[1].hop_min", "needs 1 number,"),
        (with_pattern(no_boarding=[2]), "lines[1].patterns[1].no_boarding", "the last is 1"),
        (with_pattern(stops=["a"] * (MOST_CALLS + 1)), "lines", "over the limit of 30,000"),
        ([LINE] * (MOST_LINES + 1), "lines", "over the limit of 2,000"),
    ],
)
def test_a_mistake_in_the_lines_is_named_with_its_place(lines, place, words):
    with pytest.raises(SettingsError) as caught:
        parse_scenario({"lines": lines})
    assert words in caught.value.problems[place]


@pytest.mark.parametrize(
    ("lines", "named"),
    [
        ([{"id": "A", "headway_min": 30}, {"id": "B"}, {"id": "R"}], None),
        ([{"id": "A"}, {"id": "B", "headway_min": 30}, {"id": "R"}], "B"),
        ([{"id": "A"}], "B, R"),
    ],
)
def test_a_file_that_changes_rail_or_a_locked_route_is_warned_of(town, lines, named):
    network = {"method": "edited", "locked_routes": ["B"]}
    result = solved(town.problem_of(SCENARIO | {"network": network, "lines": lines}))
    said = [text for text in result.warnings if "are locked, or are not buses" in text]
    assert [f"leave them out: {named}." in text for text in said] == [True] * bool(named)


@pytest.mark.slow
def test_a_search_from_lines_that_lack_the_train_says_so(town):
    network = {"method": "redesign", "effort": 0.005}
    lines = [{"id": "A"}, {"id": "B"}]
    result = solved(town.problem_of(SCENARIO | {"network": network, "lines": lines}))
    assert "leave them out: R." in " ".join(result.warnings)
