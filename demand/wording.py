"""Numbers as they are written for people."""

import re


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
