"""The street under test is b-e, between two ordinary ones."""

import pytest

from tests.transit.streets.maps import can_drive, class_by_name, osm, read
from transit.streets.model import RoadClass

AROUND = {"abc": "", "def": "", "ad": ""}


def with_street(folder, tags):
    return read(folder, "town.osm", osm(AROUND | {"be": f"name=It {tags}"})).streets


def directions(streets):
    return can_drive(streets, "be"), can_drive(streets, "eb")


BOTH, FORWARDS, BACKWARDS, NEITHER = (True, True), (True, False), (False, True), (False, False)


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ("", BOTH),
        ("oneway=yes", FORWARDS),
        ("oneway=Yes", FORWARDS),
        ("oneway=-1", BACKWARDS),
        ("oneway=reversible", NEITHER),
        ("oneway=alternating", BOTH),
        ("junction=roundabout", FORWARDS),
        ("junction=circular oneway=no", BOTH),
        ("highway=motorway", FORWARDS),
        ("highway=motorway oneway=no", BOTH),
        ("oneway=yes oneway:bus=no", BOTH),
        ("oneway=yes oneway:psv=no", BOTH),
        ("oneway=yes oneway:psv=no oneway:bus=yes", FORWARDS),
        ("oneway=no oneway:bus=yes", FORWARDS),
        ("oneway=yes oneway:bus=-1", BACKWARDS),
        ("oneway=yes oneway:bicycle=no", FORWARDS),
        ("oneway=yes bus=yes", FORWARDS),
        ("oneway=yes busway=opposite_lane", BOTH),
        ("oneway=-1 busway:left=opposite_lane", BOTH),
        ("oneway=yes busway:right=lane", FORWARDS),
        ("oneway=yes busway=lane", FORWARDS),
        ("oneway=yes busway:both=lane", BOTH),
        ("oneway=yes busway:left=lane busway:right=lane", BOTH),
        ("oneway=yes busway:left=lane busway:left:oneway=-1", BOTH),
        ("oneway=yes lanes:bus:both_ways=1", BOTH),
        ("oneway=yes lanes:bus:backward=1", BOTH),
        ("oneway=yes bus:backward=designated", BOTH),
        ("oneway=yes psv:lanes:backward=designated", BOTH),
        ("oneway=yes busway=opposite_lane oneway:bus=yes", FORWARDS),
    ],
)
def test_one_way_rules(tmp_path, tags, expected):
    assert directions(with_street(tmp_path, tags)) == expected


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ("access=no", NEITHER),
        ("access=private", NEITHER),
        ("vehicle=no", NEITHER),
        ("motor_vehicle=agricultural;forestry", NEITHER),
        ("motorcar=no", BOTH),
        ("hgv=no", BOTH),
        ("access=no bus=yes", BOTH),
        ("access=psv", BOTH),
        ("motor_vehicle=no psv=designated", BOTH),
        ("access=no motor_vehicle=yes", BOTH),
        ("psv=yes bus=no", NEITHER),
        ("psv=no bus=yes", BOTH),
        ("motor_vehicle:backward=no", FORWARDS),
        ("motor_vehicle:backward=no bus=yes", BOTH),
        ("highway=busway access=no", BOTH),
        ("highway=busway bus=no", NEITHER),
        ("highway=pedestrian", NEITHER),
        ("highway=pedestrian bus=yes", BOTH),
        ("highway=track", NEITHER),
        ("highway=construction", NEITHER),
        ("highway=service area=yes", NEITHER),
        ("maxheight=2.4", NEITHER),
        ("maxheight=8'6\"", NEITHER),
        ("maxheight=4.2", BOTH),
        ("maxheight=2.4 bus=yes", NEITHER),
        ("maxheight:physical=2,6", NEITHER),
        ("maxweight=3.5", NEITHER),
        ("maxweight=7500kg", NEITHER),
        ("maxweight=10,000lbs", NEITHER),
        ("maxweight=13st", NEITHER),
        ("maxweight=26", BOTH),
        ("maxweight=none", BOTH),
        ("maxweight:hgv=3.5", BOTH),
        ("maxweight=3.5 maxweight:bus=none", BOTH),
        ("maxweight=3.5 maxweight:conditional=none@psv", BOTH),
        ("maxweight=3.5 bus=designated", BOTH),
        ("maxwidth=2", NEITHER),
        ("maxwidth=6'6\"", NEITHER),
        ("maxwidth=3", BOTH),
        ("maxwidth:physical=2.1 bus=yes", NEITHER),
        ("maxlength=7", NEITHER),
        ("highway=platform bus=yes", NEITHER),
        ("highway=footway public_transport=platform bus=yes", NEITHER),
        ("highway=steps bus=yes", NEITHER),
        ("access=no busway=lane", BOTH),
        ("access=no busway=lane bus=no", NEITHER),
        ("access=no busway=no", NEITHER),
        ("motor_vehicle=no busway:right=lane oneway=yes", FORWARDS),
        ("access=no oneway=yes busway=opposite_lane", BACKWARDS),
        ("access=no lanes:bus=2", BOTH),
        ("highway=service service=bus access=no", BOTH),
    ],
)
def test_access_rules(tmp_path, tags, expected):
    assert directions(with_street(tmp_path, tags)) == expected


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ("highway=motorway_link", RoadClass.MOTORWAY),
        ("highway=trunk motorroad=yes", RoadClass.MOTORWAY),
        ("highway=busway", RoadClass.BUSWAY),
        ("highway=service access=no bus=designated", RoadClass.BUSWAY),
        ("highway=secondary", RoadClass.MAIN),
        ("highway=Secondary", RoadClass.MAIN),
        ("highway=secondary bus=designated", RoadClass.MAIN),
        ("highway=secondary motor_vehicle=designated", RoadClass.MAIN),
        ("access=no motor_vehicle=designated", RoadClass.LOCAL),
        ("access=designated bus=designated", RoadClass.BUSWAY),
        ("access=psv", RoadClass.BUSWAY),
        ("access=no busway=lane", RoadClass.BUSWAY),
        ("highway=platform bus=yes", RoadClass.PATH),
        ("highway=tertiary", RoadClass.COLLECTOR),
        ("highway=unclassified", RoadClass.LOCAL),
        ("motor_vehicle=destination", RoadClass.SERVICE),
        ("highway=service", RoadClass.SERVICE),
        ("highway=steps", RoadClass.PATH),
    ],
)
def test_road_classes(tmp_path, tags, expected):
    assert class_by_name(with_street(tmp_path, tags))["It"] == expected


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ("highway=footway", True),
        ("highway=motorway", False),
        ("foot=no", False),
        ("access=private foot=yes", True),
        ("access=no bus=yes", False),
    ],
)
def test_walking_rules(tmp_path, tags, expected):
    streets = with_street(tmp_path, tags)
    assert streets.walkable[streets.name > 0].tolist() == [expected]


@pytest.mark.parametrize(
    ("tags", "passes"),
    [
        ("barrier=bollard", False),
        ("barrier=bollard bus=yes", True),
        ("barrier=block psv=yes bus=no", False),
        ("barrier=gate", True),
        ("barrier=gate access=private", False),
        ("barrier=gate locked=yes", False),
        ("barrier=lift_gate access=no psv=yes", True),
        ("barrier=bus_trap motor_vehicle=no", True),
        ("barrier=height_restrictor maxheight=2.1", False),
        ("barrier=gate maxwidth=2", False),
    ],
)
def test_barriers(tmp_path, tags, passes):
    streets = read(tmp_path, "town.osm", osm({"abc": "", "adefc": ""}, {"b": tags})).streets
    assert can_drive(streets, "abc") == passes
    assert can_drive(streets, "adefc")


def test_walkers_pass_a_bollard_but_not_a_private_gate(tmp_path):
    barriers = {"b": "barrier=bollard", "h": "barrier=gate access=private"}
    found = read(
        tmp_path, "town.osm", osm({"abc": "", "adg": "", "cfi": "", "def": "", "ghi": ""}, barriers)
    )
    assert found.report["walkable_km"] == pytest.approx(1.6, abs=0.01)


def test_ways_that_cross_with_no_node_in_common_do_not_meet(tmp_path):
    streets = read(tmp_path, "town.osm", osm({"def": "", "bh": "bridge=yes", "dab": ""})).streets
    assert not can_drive(streets, "deh")
    assert can_drive(streets, "dabh")


def test_a_ring_is_cut_so_that_no_link_ends_where_it_starts(tmp_path):
    ways = {"abeda": "junction=roundabout"}
    streets = read(tmp_path, "town.osm", osm(ways)).streets
    assert (streets.start != streets.end).all()
    assert can_drive(streets, "abedab")
