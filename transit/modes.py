"""GTFS route types: which are buses, and what the others are called."""

BUS = 3
BUS_TYPES = frozenset({BUS, 11, 800, *range(200, 210), *range(700, 717)})
BASIC_NAMES = {
    0: "tram",
    1: "metro",
    2: "rail",
    4: "ferry",
    5: "cable tram",
    6: "aerial lift",
    7: "funicular",
    12: "monorail",
}
# An extended type's hundreds give its family.
EXTENDED_NAMES = {
    1: "rail",
    3: "rail",
    4: "metro",
    5: "metro",
    6: "metro",
    9: "tram",
    10: "ferry",
    12: "ferry",
    13: "aerial lift",
    14: "funicular",
}
# No vehicle of its mode is faster, in a straight line from one stop to the next.
USUAL_TOP_SPEED_KMH = 150
TOP_SPEEDS_KMH = {"rail": 500, "other": 1000}


def is_bus(route_type: int) -> bool:
    return route_type in BUS_TYPES


def mode_name(route_type: int) -> str:
    if is_bus(route_type):
        return "bus"
    return BASIC_NAMES.get(route_type) or EXTENDED_NAMES.get(route_type // 100, "other")


def top_speed_kmh(route_type: int) -> float:
    return TOP_SPEEDS_KMH.get(mode_name(route_type), USUAL_TOP_SPEED_KMH)
