from types import SimpleNamespace

import numpy as np
import pytest

from demand.errors import CityQuestionError
from tests.transit.streets.maps import blocks, class_by_name, drive_m, line, lonlat, read_lines
from transit.streets.model import RoadClass
from transit.streets.surroundings import Surroundings

BOTH, FORWARDS, BACKWARDS = (True, True), (True, False), (False, True)


def assumed(found):
    return {own["option"]: own["text"] for own in found.report["assumptions"]}


def row_of(column, codes):
    """Blocks from west to east, drawn eastwards."""
    return [line((200 * k, 0), (200 * k + 200, 0), **{column: own}) for k, own in enumerate(codes)]


def directions(found, block):
    ends = (200 * block, 0), (200 * block + 200, 0)
    return drive_m(found.streets, *ends) == 200, drive_m(found.streets, *ends[::-1]) == 200


@pytest.mark.parametrize(
    ("column", "codes", "expected"),
    [
        ("oneway", ["no", "yes", "-1"], [BOTH, FORWARDS, BACKWARDS]),
        ("ONE_WAY", [None, "FT", "TF"], [BOTH, FORWARDS, BACKWARDS]),
        ("oneway", ["B", "F", "T"], [BOTH, FORWARDS, BACKWARDS]),
        ("oneway", ["F", "F", "T"], [BOTH, BOTH, FORWARDS]),
        ("oneway", [False, True, True], [BOTH, FORWARDS, FORWARDS]),
        ("Dir", [0, 1, -1], [BOTH, FORWARDS, BACKWARDS]),
        ("TRAFDIR", ["TW", "W", "A"], [BOTH, FORWARDS, BACKWARDS]),
        ("oneway", [2, 2, 1], [BOTH, BOTH, FORWARDS]),
        ("oneway", [None, "EB", "WB", "NB"], [BOTH, FORWARDS, BACKWARDS]),
        ("DIR", ["N", "E", "W"], [BOTH, BOTH, BOTH]),
        ("DIR", [None, "E", "W"], [BOTH, BOTH, BOTH]),
    ],
)
def test_one_way_codes(tmp_path, column, codes, expected):
    found = read_lines(tmp_path, *row_of(column, codes))
    assert [directions(found, block) for block in range(3)] == expected


def test_unknown_one_way_codes_are_guessed_and_offered(tmp_path):
    found = read_lines(tmp_path, *row_of("oneway", [0, 0, 0, 2, 2, 1]))
    assert "1=backwards; 2=forwards" in assumed(found)["streets_oneway_codes"]


def test_todays_buses_settle_unknown_one_way_codes(tmp_path, monkeypatch):
    westwards = np.array([lonlat(2400, 3), lonlat(0, 3)])
    monkeypatch.setattr(Surroundings, "bus_paths", [westwards])
    found = read_lines(tmp_path, *row_of("oneway", [0] * 7 + [2] * 5))
    assert directions(found, 11) == BACKWARDS


def test_stated_one_way_codes_win(tmp_path):
    lines = row_of("way", [0, 2])
    found = read_lines(tmp_path, *lines, oneway="WAY", oneway_codes="2 = backwards")
    assert directions(found, 1) == BACKWARDS
    assert "streets_oneway_codes" not in assumed(found)


def test_a_column_that_is_not_there_is_asked_for_again(tmp_path):
    with pytest.raises(CityQuestionError, match=r"Set streets_oneway in .* none, way"):
        read_lines(tmp_path, *row_of("way", [0, 2]), oneway="sense")


def test_among_pairs_of_links_a_lone_one_is_one_way(tmp_path):
    lines = row_of("ONEWAY", [2, 2, 2])
    found = read_lines(tmp_path, *lines, *((points[::-1], own) for points, own in lines[:2]))
    assert [directions(found, block) for block in range(3)] == [BOTH, BOTH, FORWARDS]
    assert len(found.streets) == 3


def test_ends_that_nearly_meet_are_joined(tmp_path):
    found = read_lines(tmp_path, line("a", "b"), line((203, 1), "c"))
    assert drive_m(found.streets, "a", "c") == 400
    assert found.report["ends_joined"] == 1


def test_a_street_that_stops_just_short_of_another_meets_it(tmp_path):
    found = read_lines(tmp_path, line("a", "c"), line("e", (200, -3)))
    assert drive_m(found.streets, "e", "c") == 400


def test_a_real_gap_stays_open(tmp_path):
    found = read_lines(tmp_path, line("a", "b"), line((215, 0), "c"))
    assert drive_m(found.streets, "a", "c") is None


@pytest.mark.parametrize("middle", [(), ("e",)])
def test_uncut_lines_meet_where_they_cross(tmp_path, middle):
    found = read_lines(tmp_path, line("d", *middle, "f"), line("b", *middle, "h"))
    assert drive_m(found.streets, "d", "h") == 400


@pytest.mark.parametrize("middle", [(), ("e",)])
@pytest.mark.parametrize(
    "columns",
    [
        {"MTFCC": "S1100"},
        {"MTFCC": "S1630"},
        {"bridge": "T"},
        {"name": "Key Brg NW"},
        {"name": "I- 95"},
    ],
)
def test_motorways_and_bridges_pass_over(tmp_path, middle, columns):
    below = dict.fromkeys(columns, "S1400" if "MTFCC" in columns else None)
    streets = [line(*own, **below) for own in (("b", *middle, "h"), ("d", "a", "b"))]
    found = read_lines(tmp_path, line("d", *middle, "f", **columns), *streets)
    assert drive_m(found.streets, "f", "h") == 1200


def test_a_motorway_that_is_cut_at_the_street_below_still_passes_over(tmp_path):
    motorway = [line(*own, highway="motorway") for own in ("de", "ef")]
    streets = [line(*own, highway="residential") for own in ("be", "eh", "dab")]
    assert drive_m(read_lines(tmp_path, *motorway, *streets).streets, "f", "h") == 1200


def test_ramps_meet_the_street_that_they_end_on(tmp_path):
    ramps = [line(*own, MTFCC="S1630") for own in ("de", "ef")]
    found = read_lines(tmp_path, *ramps, line(*"beh", MTFCC="S1400"))
    assert drive_m(found.streets, "d", "h") == 400


def test_stated_levels_part_lines_that_end_at_one_point(tmp_path):
    levels = {"de": (0, 1), "ef": (1, 0), "be": (0, 0), "eh": (0, 0), "dab": (0, 0)}
    lines = [line(*own, F_ZLEV=start, T_ZLEV=end) for own, (start, end) in levels.items()]
    assert drive_m(read_lines(tmp_path, *lines).streets, "f", "h") == 1200


def test_in_a_file_cut_at_its_junctions_a_crossing_is_a_bridge(tmp_path):
    lines = [*(line(*ends) for ends in blocks(5, 5)), line((0, 0), (400, 200))]
    assert read_lines(tmp_path, *lines).report["junctions"] == 25
    assert read_lines(tmp_path, *lines, crossings="junctions").report["junctions"] == 26


def test_a_road_drawn_twice_is_one_road_under_its_name(tmp_path):
    twice = line("d", (90, -200), "f", FULLNAME="US Hwy 1"), line("f", "d", FULLNAME="Elm St")
    found = read_lines(tmp_path, *twice, line("b", "h", FULLNAME="Oak St"))
    assert found.report["road_km"] == pytest.approx(0.8, abs=0.01)
    assert set(class_by_name(found.streets)) == {"Elm St", "Oak St"}


def test_class_words_are_understood_under_any_column_name(tmp_path):
    kinds = {"Interstate": 0, "Minor Arterial": 2, "Major Collector": 3, "Local": 4, "Alley": 5}
    lines = row_of("udot", [*kinds, "Proposed Arterial"])
    found = read_lines(tmp_path, *lines)
    assert found.streets.road_class.tolist() == list(kinds.values())
    assert found.report["unbuilt"] == 1


def comb(**columns):
    """One long street, with short ones off it."""
    long, short = ({key: values[k] for key, values in columns.items()} for k in (0, 1))
    spine = [line((x, 0), (x + 100, 0), name="Long Rd", **long) for x in range(0, 3000, 100)]
    teeth = [line((x, 0), (x, 600), name="Short St", **short) for x in range(0, 3000, 100)]
    return *spine, *teeth


def test_with_no_class_column_long_streets_are_main_roads(tmp_path):
    found = read_lines(tmp_path, *comb())
    assert class_by_name(found.streets) == {"Long Rd": RoadClass.MAIN, "Short St": RoadClass.LOCAL}
    assert "longest unbroken streets" in assumed(found)["streets_class"]


@pytest.mark.parametrize("codes", [(1, 9), (9, 1)])
def test_class_codes_are_ranked_by_how_far_their_streets_run(tmp_path, codes):
    found = read_lines(tmp_path, *comb(func_class=codes))
    assert class_by_name(found.streets) == {"Long Rd": RoadClass.MAIN, "Short St": RoadClass.LOCAL}
    assert f"{codes[0]}=main" in assumed(found)["streets_class_codes"]


def test_stated_class_codes_win(tmp_path):
    found = read_lines(tmp_path, *comb(fc=(1, 9)), class_codes="1=busway; 9=skip")
    assert class_by_name(found.streets) == {"Long Rd": RoadClass.BUSWAY}


def test_the_name_is_not_that_of_the_cross_street(tmp_path):
    found = read_lines(tmp_path, line("a", "b", from_street="OAK ST", segment_na="NE 1ST AVE"))
    assert found.streets.names == ["", "NE 1st Ave"]


def model(columns_of):
    """A grid of pairs of links, with a zone in each block that two connectors lead from."""
    zones = [(x, y) for x in range(100, 1400, 200) for y in range(100, 1400, 200)]
    roads = list(blocks(8, 8))
    connectors = [((x, y), (x + side, y + side)) for x, y in zones for side in (-100, 100)]
    number = {place: k for k, place in enumerate(dict.fromkeys([*zones, *sum(roads, ())]), 1)}
    return [
        line(start, end, **columns_of(ends in connectors, number[start], number[end]))
        for ends in roads + connectors
        for start, end in (ends, ends[::-1])
    ]


@pytest.mark.parametrize(
    "columns_of",
    [
        lambda is_connector, a, b: {"facility_type": "Centroid" if is_connector else "arterial"},
        lambda is_connector, a, b: {"FT_2020": 99 if is_connector else 3},
        lambda is_connector, a, b: {"A": a, "B": b},
    ],
    ids=["word", "code", "node numbers"],
)
def test_centroid_connectors_are_left_out(tmp_path, columns_of):
    found = read_lines(tmp_path, *model(columns_of))
    assert (found.report["connectors"], len(found.streets)) == (196, 112)
    assert "196 centroid connectors" in assumed(found)["streets_connectors"]


def test_connectors_can_be_kept(tmp_path):
    lines = model(lambda is_connector, a, b: {"A": a, "B": b})
    assert len(read_lines(tmp_path, *lines, connectors="keep").streets) == 112 + 98


def test_dead_ends_are_not_taken_for_connectors(tmp_path):
    lines = comb(FT=(2, 7))
    found = read_lines(tmp_path, *lines, *((points[::-1], own) for points, own in lines))
    assert found.report["connectors"] == 0


def test_an_island_is_reported_and_dropped_unless_a_stop_is_on_it(tmp_path):
    lines = [*(line(*ends) for ends in blocks(3, 3)), line((900, 0), (900, 300))]
    dropped = read_lines(tmp_path, *lines)
    assert dropped.report["disconnected"]["km"] == pytest.approx(0.3, abs=0.01)
    assert (len(dropped.streets), len(dropped.disconnected)) == (12, 1)

    stops = SimpleNamespace(points=np.array([lonlat(910, 150)]))
    feed = SimpleNamespace(stops=stops, courses=SimpleNamespace(stop=[0]))
    kept = read_lines(tmp_path, *lines, feeds=[feed])
    assert kept.report["disconnected"] == {"pieces": 0, "km": 0, "pieces_kept_for_stops": 1}
