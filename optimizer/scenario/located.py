"""Read a scenario's lists of tables that each stand at a point on the map."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, TypeVar

from demand.settings import clean_section, number, text


@dataclass(frozen=True)
class Located:
    """A subclass is written in a file as `[[KEY]]`, at most `MOST` times."""

    KEY: ClassVar[str]
    NOUN: ClassVar[str]
    MOST: ClassVar[int]

    name: str = text("Name", "What pages and notices call it.", "", max_length=80)
    lon: float | None = number("Longitude", "Where it is.", None, "°", -180, 180)
    lat: float | None = number("Latitude", "With the longitude.", None, "°", -90, 90)

    @property
    def point(self) -> tuple[float, float]:
        assert self.lon is not None
        assert self.lat is not None
        return self.lon, self.lat

    def problems(self) -> dict[str, str]:
        """By key: what is wrong with values that are each in their range."""
        return {}


Kind = TypeVar("Kind", bound=Located)


def parse_located(
    kind: type[Kind], document: Mapping[str, Any]
) -> tuple[tuple[Kind, ...], dict[str, str]]:
    """With each problem under the place where it is. Tables count from 1."""
    tables = document.get(kind.KEY) or ()
    if not isinstance(tables, list | tuple) or not all(isinstance(t, Mapping) for t in tables):
        return (), {kind.KEY: f"must be tables that are each written [[{kind.KEY}]]."}
    if len(tables) > kind.MOST:
        return (), {kind.KEY: f"has {len(tables):,} entries, over the limit of {kind.MOST}."}
    entries = []
    problems: dict[str, str] = {}
    missing = f"is missing. A {kind.NOUN.lower()} needs its longitude and its latitude."
    for count, table in enumerate(tables, start=1):
        values, found = clean_section(kind, table)
        entry = kind(**values)
        found = {key: missing for key in ("lon", "lat") if key not in values} | found
        found = entry.problems() | found
        problems |= {f"{kind.KEY}[{count}].{key}": problem for key, problem in found.items()}
        entries.append(replace(entry, name=entry.name or f"{kind.NOUN} {count}"))
    return () if problems else tuple(entries), problems
