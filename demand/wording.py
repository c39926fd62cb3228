"""Numbers as they are written for people."""

import re

KM_PER_MILE = 1.609344
FEET_PER_M = 1 / 0.3048
# The walks that planners who use miles know by these names.
WALKS_IN_MILES = {0.4: "¼ mile", 0.8: "½ mile"}


def amount(value: float) -> str:
    """Whole when large, and with three significant digits when small."""
    return f"{value:,.0f}" if abs(value) >= 100 or abs(value) < 1e-4 else f"{value:.3g}"


def counted(count: int, one: str, many: str = "") -> str:
    """Like "1 line" and "2 lines". Give `many` where adding an s will not do, as with a verb."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def in_natural_order(name: str) -> list[str]:
    """A key that sorts route 2 before route 10."""
    return [
        part.zfill(12) if part.isdecimal() else part for part in re.split(r"(\d+)", name.lower())
    ]


def length(length_km: float, *, in_miles: bool = False) -> str:
    """A short one is in metres or feet."""
    if not in_miles:
        return f"{1000 * length_km:,.0f} m" if length_km < 1 else f"{amount(length_km)} km"
    if length_km in WALKS_IN_MILES:
        return WALKS_IN_MILES[length_km]
    if length_km < 0.3:
        return f"{1000 * length_km * FEET_PER_M:,.0f} ft"
    return f"{amount(length_km / KM_PER_MILE)} miles"
