"""OpenStreetMap's limits on a vehicle's size and weight, and whether a bus is within them."""

import re
from collections.abc import Mapping

BUS_MODES = ("bus", "psv")
# In metres and tonnes, for the smallest bus of full size. A road is shut only if that is too large.
SMALLEST_BUS = {
    "maxheight": 3.0,
    "maxwidth": 2.4,
    "maxlength": 9.0,
    "maxweight": 12.0,
    "maxweightrating": 12.0,
}
# Of each unit, in metres or tonnes.
UNITS = {
    "": 1,
    "m": 1,
    "ft": 0.3048,
    "t": 1,
    "kg": 0.001,
    "st": 0.9072,
    "lt": 1.016,
    "lbs": 4.536e-4,
}
EXEMPTION = re.compile(r"none *@[^;]*\b(bus|psv)\b")


def limit_on_buses(tags: Mapping[str, str]) -> str | None:
    """The key of a limit that a bus exceeds."""
    for limit, size in SMALLEST_BUS.items():
        for key in (_legal_key(tags, limit), f"{limit}:physical"):
            if key and 0 < _amount(tags.get(key, "")) < size:
                return key
    return None


def _legal_key(tags: Mapping[str, str], limit: str) -> str | None:
    """None where buses are exempt. No sign can exempt them from a low bridge."""
    for mode in BUS_MODES:
        if f"{limit}:{mode}" in tags:
            return f"{limit}:{mode}"
    is_signed = any(tags.get(mode) in ("yes", "designated") for mode in BUS_MODES)
    is_exempt = is_signed or EXEMPTION.search(tags.get(f"{limit}:conditional", ""))
    return None if is_exempt and limit != "maxheight" else limit


def _amount(value: str) -> float:
    """Zero for a value that is no amount, such as none or default."""
    if feet := re.fullmatch(r"(\d{1,3})' ?(?:(\d{1,2})\")?", value):
        return UNITS["ft"] * (int(feet[1]) + int(feet[2] or 0) / 12)
    # A comma before three digits parts thousands, and any other is a decimal mark.
    plain = re.sub(r",(?=\d{3}\b)", "", value.lower()).replace(",", ".")
    found = re.fullmatch(r"(\d{1,9}(?:\.\d+)?) ?([a-z]*)", plain)
    return float(found[1]) * UNITS.get(found[2], 0) if found else 0
