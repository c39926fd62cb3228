"""A scenario's hubs: the places where lines are to meet."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from demand.settings import clean_section, number, text
from transit.hubs import Hub

KEY = "hubs"
MOST_HUBS = 30


@dataclass(frozen=True)
class HubSettings:
    name: str = text("Name", "What pages and notices call it.", "", max_length=80)
    lon: float | None = number(
        "Longitude", "Lines that call within 200 m meet.", None, "°", -180, 180
    )
    lat: float | None = number("Latitude", "With the longitude, where it is.", None, "°", -90, 90)
    every_min: float = number("Pulse every", "The time between two meetings.", 30, "min", 6, 240)
    at_min: float | None = number(
        "Pulse at",
        "A minute past the hour at which buses leave. Left out: today's, or else on the hour.",
        None,
        "min",
        0,
        59,
    )

    @property
    def hub(self) -> Hub:
        assert self.lon is not None
        assert self.lat is not None
        return Hub(self.name, self.lon, self.lat, self.every_min, self.at_min)


def parse_hubs(given: object) -> tuple[tuple[HubSettings, ...], dict[str, str]]:
    """With each problem under the place where it is. Hubs count from 1."""
    tables = given or ()
    if not isinstance(tables, list | tuple) or not all(isinstance(t, Mapping) for t in tables):
        return (), {KEY: f"must be tables that are each written [[{KEY}]]."}
    if len(tables) > MOST_HUBS:
        return (), {KEY: f"has {len(tables):,} entries, over the limit of {MOST_HUBS}."}
    hubs = []
    problems: dict[str, str] = {}
    for place, table in enumerate(tables, start=1):
        values, found = clean_section(HubSettings, table)
        for key in ("lon", "lat"):
            if key not in values:
                found.setdefault(key, "is missing. A hub needs its longitude and its latitude.")
        if values.get("every_min", 0) % 1:
            found["every_min"] = "must be a whole number of minutes."
        problems |= {f"{KEY}[{place}].{key}": problem for key, problem in found.items()}
        hub = HubSettings(**values)
        hubs.append(replace(hub, name=hub.name or f"Hub {place}"))
    return () if problems else tuple(hubs), problems
