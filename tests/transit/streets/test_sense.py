"""A rule that shuts most roads is questioned by name, and streets that make no sense are named."""

import json

import pytest

from demand.errors import CityQuestionError, InputError
from planner.cli import DONE, main
from tests.support.files import put
from tests.transit.gtfs.feeds import CALLS, TOWN, feeds_of
from tests.transit.streets.maps import blocks, geojson, line, lonlat, osm, read, read_lines

BLOCKS = list(blocks(5, 5))
GRID_KM = 8


def grid(column, usual, other=None):
    """The first four blocks have the other value."""
    values = [other if other and number < 4 else usual for number in range(len(BLOCKS))]
    return [line(*ends, **{column: value}) for ends, value in zip(BLOCKS, values, strict=True)]


def findings_of(found):
    return {finding["code"]: finding for finding in found.report["findings"]}


def assumed(found, option):
    return next(q["text"] for q in found.report["assumptions"] if q["option"] == option)


def test_a_sound_grid_has_no_finding(tmp_path):
    found = read_lines(tmp_path, *grid("allowed_uses", "auto, bus"))
    assert (found.report["findings"], found.report["warnings"]) == ([], [])


@pytest.mark.parametrize(
    ("usual", "other", "for_buses"),
    [("c", "w", "c"), ("cbt", "wp", "b"), ("1;2", "3", "2"), ("DA,SR2", "NM", "da; sr2")],
)
def test_a_models_own_uses_are_questioned_and_can_be_stated(tmp_path, usual, other, for_buses):
    lines = grid("allowed_uses", usual, other)
    found = read_lines(tmp_path, *lines)
    assert found.report["road_km"] == pytest.approx(GRID_KM, rel=0.01)
    assert 'Column "allowed_uses" has codes' in assumed(found, "streets_bus_uses")
    stated = read_lines(tmp_path, *lines, bus_uses=for_buses)
    assert stated.report["road_km"] == pytest.approx(GRID_KM - 0.8, rel=0.01)


SHUTTING = [
    ("allowed_uses", "walk;bike", "auto", "bus_uses", "all"),
    ("pave_status", "planned", "done", "status", "none"),
    ("oneway", "x", "b", "oneway_codes", "x=both"),
    ("road_class", "railway", "local", "class_codes", "railway=local"),
]


@pytest.mark.parametrize(("column", "shuts", "opens", "option", "answer"), SHUTTING)
def test_a_column_that_shuts_most_roads_is_named(tmp_path, column, shuts, opens, option, answer):
    lines = grid(column, shuts, opens)
    found = read_lines(tmp_path, *lines)
    finding = findings_of(found)["mostly_shut"]
    assert f'Column "{column}", with "{shuts}", shuts 90% of the roads' in finding["text"]
    assert len(finding["places"]) == 36
    assert column in assumed(found, f"streets_{option}")
    answered = read_lines(tmp_path, *lines, **{option: answer})
    assert answered.report["road_km"] == pytest.approx(GRID_KM, rel=0.01)


@pytest.mark.parametrize(("column", "shuts", "opens", "option", "answer"), SHUTTING)
def test_a_column_that_shuts_every_road_is_a_question(
    tmp_path, column, shuts, opens, option, answer
):
    with pytest.raises(CityQuestionError, match=f'Column "{column}"') as refusal:
        read_lines(tmp_path, *grid(column, shuts))
    assert refusal.value.question.option == f"streets_{option}"


def test_a_class_that_makes_every_line_a_path_is_a_question(tmp_path):
    with pytest.raises(CityQuestionError, match='Column "road_class", with "trail"'):
        read_lines(tmp_path, *grid("road_class", "trail"))


@pytest.mark.parametrize("tag", ["access=private", "maxweight=3.5", "bus=no"])
def test_a_tag_that_shuts_most_roads_is_named(tmp_path, tag):
    ways = dict.fromkeys(("def", "ghi", "adg"), tag)
    found = read(tmp_path, "town.osm", osm(ways | {"abc": ""}))
    assert f"The tag {tag} shuts 75%" in findings_of(found)["mostly_shut"]["text"]
    with pytest.raises(InputError, match=f"The tag {tag} shuts its roads"):
        read(tmp_path, "town.osm", osm(ways))


def test_a_column_that_makes_every_street_one_way_is_named(tmp_path):
    finding = findings_of(read_lines(tmp_path, *grid("oneway", "yes")))["no_way_back"]
    assert 'Column "oneway" leaves 100% of the roads with no way there and back' in finding["text"]


def test_streets_that_stop_short_of_their_junctions_are_named(tmp_path):
    def short(start, end):
        step = [(b - a) / 10 for a, b in zip(start, end, strict=True)]
        return line((start[0] + step[0], start[1] + step[1]), (end[0] - step[0], end[1] - step[1]))

    found = read_lines(tmp_path, *(short(*ends) for ends in BLOCKS))
    assert list(findings_of(found)) == ["in_pieces"]


def test_a_street_with_a_mistyped_point_is_named(tmp_path):
    stray = line((0, 0), (-90_000, 100), (0, 200), name="Mill Lane")
    found = read_lines(tmp_path, *grid("name", "High Street"), stray)
    assert 'up to 90 km from one point to the next: "Mill Lane"' in found.report["warnings"][0]


@pytest.mark.parametrize(("off_m", "codes"), [(10, []), (100, ["stops_off_streets"])])
def test_streets_that_miss_todays_stops_are_named(tmp_path, off_m, codes):
    points = [lonlat(x + 100, y + off_m) for x in range(0, 800, 200) for y in range(0, 600, 200)]
    tables = TOWN | {
        "stops": [
            "stop_id,stop_lon,stop_lat",
            *(f"{n},{x},{y}" for n, (x, y) in enumerate(points)),
        ],
        "stop_times": [CALLS, *(f"t1,,7:{n:02d},{n},{n}" for n in range(len(points)))],
    }
    found = read_lines(tmp_path, *grid("name", "High Street"), feeds=feeds_of(tmp_path, tables))
    assert list(findings_of(found)) == codes


def test_the_command_line_gives_the_findings_and_takes_the_answer(tmp_path, capsys):
    path = put(tmp_path, "links.geojson", geojson(grid("status", "planned", "open")))
    assert main(["inspect-streets", str(path)]) == DONE
    printed = capsys.readouterr().out
    assert 'To check: Column "status", with "planned", shuts 90%' in printed
    assert "Give --status if that is wrong" in printed
    assert main(["inspect-streets", str(path), "--status", "none", "--json"]) == DONE
    assert json.loads(capsys.readouterr().out)["findings"] == []
