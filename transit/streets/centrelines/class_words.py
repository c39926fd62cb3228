"""The words and codes for kinds of road that mean the same in every file."""

import re

from transit.streets.osm.tags import CLASSES
from transit.streets.settings import LEFT_OUT

RAMP = "ramp"
# The US Census Bureau's feature classes (MTFCC).
TIGER = {
    "s1100": "motorway",
    "s1200": "main",
    "s1400": "local",
    "s1630": RAMP,
    "s1640": "local",
    **dict.fromkeys(("s1730", "s1740", "s1750", "s1780"), "service"),
    **dict.fromkeys(("s1500", "s1710", "s1720", "s1810", "s1820", "s1830"), "path"),
}
# The first that matches counts.
PHRASES = (
    (LEFT_OUT, r"propos|planned|future|unbuilt|paper|vacated|abandon|construction|rail|ferry"),
    (RAMP, r"ramp|slip|motorway.link"),
    ("busway", r"busway|transitway|bus only|\bbrt\b"),
    ("main", r"non.?(freeway|interstate)|other principal"),
    ("motorway", r"motorway|freeway|interstate|expressway|tollway|limited access|autobahn"),
    ("collector", r"collector|distributor|\bb road"),
    ("service", r"alley|driveway|parking|private|service|restricted"),
    ("path", r"trail|path|foot|pedestrian|walk|stair|cycle|bike|track"),
    ("main", r"arterial|principal|primary|secondary|major|\bmain\b|highway|trunk|\ba road"),
    ("local", r"local|residential|minor|neighbou?rhood|frontage|unclassified"),
)


def meaning_of(code: str) -> str | None:
    """A class in lower case, "ramp" or "skip". None for a code that says nothing by itself."""
    if code in TIGER:
        return TIGER[code]
    if code in CLASSES and code != "motorway_link":
        return CLASSES[code].name.lower()
    return next((meaning for meaning, phrase in PHRASES if re.search(phrase, code)), None)
