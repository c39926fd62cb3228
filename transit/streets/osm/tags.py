"""What OpenStreetMap's tags let a bus and a walker do. The more specific tag wins."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from transit.streets.model import RoadClass
from transit.streets.osm.sizes import BUS_MODES, SMALLEST_BUS, limit_on_buses

Tags = Mapping[str, str]

MODES = (*BUS_MODES, "motor_vehicle", "vehicle", "access")
CLASSES = {
    highway: road_class
    for road_class, highways in {
        RoadClass.MOTORWAY: "motorway motorway_link",
        RoadClass.BUSWAY: "busway bus_guideway",
        RoadClass.MAIN: "trunk trunk_link primary primary_link secondary secondary_link",
        RoadClass.COLLECTOR: "tertiary tertiary_link",
        RoadClass.LOCAL: "residential unclassified road",
        RoadClass.SERVICE: "service living_street",
        RoadClass.PATH: "pedestrian footway path steps cycleway track bridleway corridor platform",
    }.items()
    for highway in highways.split()
}
OPEN = {"yes", "designated", "permissive", "official"}
# A bus may go there, but not as a short cut.
LAST_RESORT = {"destination", "customers", "discouraged"}
SHUT = {"no", "private", "agricultural", "forestry", "delivery", "emergency", "military", "permit"}
# The directions that each value of oneway leaves open. A reversible road cannot be planned on.
ONEWAY = {
    **dict.fromkeys(("yes", "true", "1"), ("forward",)),
    **dict.fromkeys(("-1", "reverse"), ("backward",)),
    **dict.fromkeys(("no", "false", "0", "alternating"), ("forward", "backward")),
    "reversible": (),
}
# Any other barrier stops a bus, unless its own tags let it through.
PASSABLE_BARRIERS = {
    "no", "entrance", "gate", "lift_gate", "swing_gate", "sliding_gate", "toll_booth", "kerb",
    "border_control", "cattle_grid", "sally_port", "bus_trap", "sump_buster", "height_restrictor",
}  # fmt: skip
WALLS = {"wall", "fence", "hedge", "retaining_wall"}
# On these, bus=yes says that buses call there, and not that they drive there.
NOT_DRIVEN = {"platform", "steps", "corridor"}
LANE_SIDES = ("busway", "busway:left", "busway:right", "busway:both")
# What `_first` gives for a value such as access=psv.
BUSES_ONLY = "buses only"
# The keys that can change what a way is for.
WAY_KEYS = re.compile(
    r"(highway|area|junction|motorroad|foot|sidewalk|oneway|busway|lanes:(bus|psv)|service|"
    rf"public_transport|railway|{'|'.join([*MODES, *SMALLEST_BUS])})(:|$)"
)


class Use(NamedTuple):
    road_class: int
    bus_forwards: bool
    bus_backwards: bool
    walkable: bool


def use_of(tags: Tags) -> Use | None:
    """None for a way that is of no use to either."""
    road_class = CLASSES.get(tags.get("highway", ""))
    if road_class is None:
        return None
    if tags.get("motorroad") == "yes":
        road_class = RoadClass.MOTORWAY
    walkable = _is_walkable(tags, road_class)
    forwards, backwards = (
        _has_access(tags, road_class, direction) and _runs(tags, direction)
        for direction in ("forward", "backward")
    )
    if (forwards or backwards) and tags.get("area") != "yes" and not limit_on_buses(tags):
        return Use(_class_for_buses(tags, road_class), forwards, backwards, walkable)
    return Use(RoadClass.PATH, False, False, True) if walkable else None


def closing_tag(tags: Tags) -> str | None:
    """For a road that no bus may drive, the tag that shuts it. None for a path or an open road."""
    if CLASSES.get(tags.get("highway", ""), RoadClass.PATH) == RoadClass.PATH:
        return None
    if (use := use_of(tags)) and use.road_class != RoadClass.PATH:
        return None
    refusing = (mode for mode in MODES if _first(tags, [mode]) in SHUT)
    key = limit_on_buses(tags) or next(refusing, "oneway")
    return f"{key}={tags[key]}" if key in tags and tags.get("area") != "yes" else None


def _first(tags: Tags, keys: Iterable[str]) -> str | None:
    """The first of these keys that grants or refuses. Of a list of values, the most generous."""
    for key in keys:
        values = {value.strip() for value in tags.get(key, "").split(";")}
        if values & {*BUS_MODES} and key != "foot":
            return BUSES_ONLY
        for meaning in (OPEN, LAST_RESORT, SHUT):
            if values & meaning:
                return min(values & meaning)
    return None


def _has_access(tags: Tags, road_class: RoadClass, direction: str) -> bool:
    is_platform = "platform" in (tags.get("public_transport"), tags.get("railway"))
    if road_class == RoadClass.PATH and (is_platform or tags["highway"] in NOT_DRIVEN):
        return False
    if road_class in (RoadClass.PATH, RoadClass.BUSWAY):
        # What these say of traffic in general is not meant for buses.
        said = _first(tags, (key for mode in BUS_MODES for key in (f"{mode}:{direction}", mode)))
        return said not in SHUT if said else road_class == RoadClass.BUSWAY
    for mode in MODES:
        if mode == "motor_vehicle" and _is_made_for_buses(tags, direction):
            return True
        if _has_lane(tags, mode, direction) and _first(tags, [mode]) is None:
            return True
        if said := _first(tags, (f"{mode}:{direction}", mode)):
            return said not in SHUT
    return True


def _is_made_for_buses(tags: Tags, direction: str) -> bool:
    """Whether a bus lane or a busway is mapped that may serve this direction."""
    lanes = {tags.get(side, "no") for side in LANE_SIDES} - {"no", "none"}
    if tags.get("service") in ("bus", "busway") or any("opposite" not in lane for lane in lanes):
        return True
    if lanes:
        return direction not in ONEWAY.get(tags.get("oneway", ""), ())
    return any(
        tags.get(f"lanes:{mode}", "0") != "0" or "designated" in tags.get(f"{mode}:lanes", "")
        for mode in BUS_MODES
    )


def _has_contraflow_lane(tags: Tags) -> bool:
    """A plain busway=lane is not one: on a one-way street it runs with the traffic."""
    anywhere, left, right, both = (tags.get(side, "") for side in LANE_SIDES)
    return (
        any(lane.startswith("opposite") for lane in (anywhere, left, right, both))
        or both == "lane"
        or left == right == "lane"
        or any(tags.get(f"{side}:oneway") in ("-1", "no") for side in LANE_SIDES)
        or any(tags.get(f"lanes:{mode}:both_ways", "0") != "0" for mode in BUS_MODES)
    )


def _has_lane(tags: Tags, mode: str, direction: str) -> bool:
    if mode not in BUS_MODES:
        return False
    lanes = set(tags.get(f"{mode}:lanes:{direction}", "").split("|"))
    return tags.get(f"lanes:{mode}:{direction}", "0") != "0" or bool(lanes & OPEN)


def _runs(tags: Tags, direction: str) -> bool:
    """Whether one-way rules let a bus go in this direction."""
    for mode in BUS_MODES:
        if tags.get(f"oneway:{mode}") in ONEWAY:
            return direction in ONEWAY[tags[f"oneway:{mode}"]]
        if tags.get(f"{mode}:{direction}") in OPEN or _has_lane(tags, mode, direction):
            return True
    if _has_contraflow_lane(tags):
        return True
    for key in ("oneway:motor_vehicle", "oneway:vehicle", "oneway"):
        if tags.get(key) in ONEWAY:
            return direction in ONEWAY[tags[key]]
    is_implied = tags.get("junction") in ("roundabout", "circular") or tags["highway"] == "motorway"
    return direction == "forward" or not is_implied


def _class_for_buses(tags: Tags, road_class: RoadClass) -> RoadClass:
    if road_class in (RoadClass.MOTORWAY, RoadClass.BUSWAY):
        return road_class
    for_buses, for_others = _first(tags, BUS_MODES), _first(tags, MODES[2:])
    is_reserved = road_class == RoadClass.PATH or for_others in (*SHUT, BUSES_ONLY)
    # Unlike motor_vehicle=designated, this leaves a road to those who are named beside it.
    is_reserved |= tags.get("access") == for_buses == "designated" and not _first(tags, MODES[2:4])
    is_marked = for_buses in (*OPEN, BUSES_ONLY) or tags.get("service") in ("bus", "busway")
    if is_reserved or (road_class == RoadClass.SERVICE and is_marked):
        return RoadClass.BUSWAY
    return RoadClass.SERVICE if (for_buses or for_others) in LAST_RESORT else road_class


def _is_walkable(tags: Tags, road_class: RoadClass) -> bool:
    if said := _first(tags, ["foot"]):
        return said not in SHUT
    if tags.get("sidewalk") in ("both", "left", "right", "yes"):
        return True
    is_for_vehicles = road_class in (RoadClass.MOTORWAY, RoadClass.BUSWAY)
    return not is_for_vehicles and tags.get("access") not in SHUT


def stops_buses(barrier: Tags) -> bool:
    if limit_on_buses(barrier):
        return True
    is_for_buses = barrier["barrier"] in ("bus_trap", "sump_buster")
    if said := _first(barrier, BUS_MODES if is_for_buses else MODES):
        return said in SHUT
    return barrier["barrier"] not in PASSABLE_BARRIERS or barrier.get("locked") == "yes"


def stops_walkers(barrier: Tags) -> bool:
    if said := _first(barrier, ["foot"]):
        return said in SHUT
    is_gate = barrier["barrier"] in ("gate", "sliding_gate", "door")
    return barrier["barrier"] in WALLS or (is_gate and barrier.get("access") in SHUT)


def restriction_for_buses(tags: Tags) -> str | None:
    """Such as no_left_turn. None where buses are exempt, and blank where nothing is said."""
    for mode in BUS_MODES:
        if f"restriction:{mode}" in tags:
            value = tags[f"restriction:{mode}"]
            return None if value in ("none", "no") else value
    exempt = set(re.split(r"\s*[;,]\s*", tags.get("except", "").strip()))
    meant_for = tags.get("type", "").partition(":")[2]
    if exempt & {*BUS_MODES} or meant_for not in ("", *MODES):
        return None
    for key in ("restriction:motor_vehicle", "restriction:vehicle", "restriction"):
        if key in tags:
            return None if tags[key].endswith("_on_red") else tags[key]
    # It is for lorries, say, or for some hours only.
    return None if any(key.startswith("restriction:") for key in tags) else ""
