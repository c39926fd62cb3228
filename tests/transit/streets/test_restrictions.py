import itertools
import random

import pytest

from tests.transit.streets.maps import can_drive, osm, read

BLOCKS = ("ab", "bc", "de", "ef", "gh", "hi", "ad", "dg", "be", "eh", "cf", "fi")
GRID = dict.fromkeys(BLOCKS, "")


def restricted(folder, *restrictions, ways=GRID):
    return read(folder, "town.osm", osm(ways, restrictions=restrictions))


def drivable(found, courses):
    return " ".join(own for own in courses.split() if can_drive(found.streets, own))


def test_no_turn_bans_that_turn_alone(tmp_path):
    found = restricted(tmp_path, ("restriction=no_left_turn", "de", "e", "be"))
    assert drivable(found, "deb def deh bed feb") == "def deh bed feb"
    assert found.report["restrictions"]["applied"] == 1


def test_only_turn_bans_the_others(tmp_path):
    found = restricted(tmp_path, ("restriction=only_straight_on", "de", "e", "ef"))
    assert drivable(found, "deb def deh ded feb") == "def feb"


def test_no_u_turn_on_one_way_of_the_map(tmp_path):
    found = restricted(tmp_path, ("restriction=no_u_turn", "de", "e", "de"))
    assert drivable(found, "ded def ede") == "def ede"


@pytest.mark.parametrize(
    ("tags", "binds"),
    [
        ("restriction=no_left_turn except=bus", False),
        ("restriction=no_left_turn except=bicycle;psv", False),
        ("restriction=no_left_turn except=bicycle", True),
        ("restriction:bus=no_left_turn", True),
        ("restriction:bus=no_left_turn except=psv", True),
        ("restriction=no_left_turn restriction:bus=none", False),
        ("type=restriction:bus restriction=no_left_turn", True),
        ("type=restriction:hgv restriction=no_left_turn", False),
        ("restriction:hgv=no_left_turn", False),
        ("restriction=no_right_turn_on_red", False),
    ],
)
def test_whom_a_restriction_binds(tmp_path, tags, binds):
    found = restricted(tmp_path, (tags, "de", "e", "be"))
    assert can_drive(found.streets, "deb") != binds
    assert found.report["restrictions"]["not_for_buses"] == (not binds)


def test_a_via_way_bans_only_those_who_came_from_the_from_way(tmp_path):
    found = restricted(tmp_path, ("restriction=no_u_turn", "ab", "be", "de"))
    assert drivable(found, "abed abef abeh cbed bed deba") == "abef abeh cbed bed deba"
    assert found.report["road_km"] == pytest.approx(2.4, abs=0.01)


def test_only_by_via_ways_listed_out_of_order(tmp_path):
    found = restricted(tmp_path, ("restriction=only_left_turn", "ab", "eh", "be", "hi"))
    assert drivable(found, "abehi abehg abef abc cbef cbehg") == "abehi cbef cbehg"


def test_a_via_way_with_a_junction_in_its_middle(tmp_path):
    ways = {name: "" for name in BLOCKS if name not in ("be", "eh")} | {"beh": ""}
    found = restricted(tmp_path, ("restriction=no_u_turn", "ab", "beh", "gh"), ways=ways)
    assert drivable(found, "abehg abed dehg abehi") == "abed dehg abehi"


@pytest.mark.parametrize(
    ("restriction", "reason"),
    [
        (("restriction=no_left_turn", "de", "be"), "without a from, a via and a to"),
        (("restriction=no_left_turn", "de", "e", "xy"), "missing or closed"),
        (("restriction=only_left_turn", "de", "e", "hi"), "do not lead into one another"),
        (("restriction=no_left_turn", "de", "a", "be"), "do not lead into one another"),
        (("restriction=sideways", "de", "e", "be"), "of no known kind"),
    ],
)
def test_a_bad_restriction_is_skipped_and_counted(tmp_path, restriction, reason):
    found = restricted(tmp_path, restriction, ("restriction=no_left_turn", "ab", "b", "bc"))
    assert len(found.streets.banned_turns) == 1
    assert list(found.report["restrictions"]["skipped"].values()) == [1]
    assert reason in found.report["warnings"][0]


def test_a_from_way_that_runs_through_its_via_is_skipped(tmp_path):
    ways = {"def": "", "be": ""}
    found = restricted(tmp_path, ("restriction=no_left_turn", "def", "e", "be"), ways=ways)
    assert found.report["restrictions"]["skipped"] == {"that could mean several turns": 1}


def courses(length):
    steps = {*BLOCKS, *(block[::-1] for block in BLOCKS)}
    found = sorted(steps)
    for _ in range(length - 2):
        found = [
            own + n for own in found for n in "abcdefghi" if own[-1] + n in steps and n != own[-2]
        ]
    return found


@pytest.mark.parametrize("seed", range(3))
def test_overlapping_restrictions_ban_exactly_the_courses_that_hold_one(tmp_path, seed):
    chance = random.Random(seed)
    simple = [own for length in (3, 4, 5) for own in courses(length) if len({*own}) == len(own)]
    banned = chance.sample(simple, 20)
    restrictions = []
    for course in banned:
        ways = ["".join(sorted(pair)) for pair in itertools.pairwise(course)]
        vias = ways[1:-1] or [course[1]]
        restrictions.append(("restriction=no_entry", ways[0], *vias, ways[-1]))
    streets = restricted(tmp_path, *restrictions).streets
    for course in chance.sample(courses(6), 60):
        assert can_drive(streets, course) != any(own in course for own in banned), course
