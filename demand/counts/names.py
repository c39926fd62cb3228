"""What the feeds call their routes, stops and trips, to recognise those in a file of counts."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from demand.arrays import Floats


def plain_key(name: str) -> str:
    """One spelling for 6, 06 and 6.0, in any case and spacing."""
    return re.sub(r"^0+(?=\d)|(?<=\d)\.0+$", "", " ".join(name.casefold().split()))


def route_key(name: str) -> str:
    """The same, and for Route 6."""
    return plain_key(re.sub(r"^(route|line|rt\.?)\s+", "", " ".join(name.casefold().split())))


def route_spellings(label: str) -> list[str]:
    """Its keys, the likeliest first. A cell may hold a number and then a name, or the reverse."""
    whole = route_key(label)
    parts = re.split(r"\s*[:|/–—]\s*|\s+-\s*|-(?=[^\W\d]{3})|\s*[()]\s*", whole)
    keys = [whole, *(route_key(part) for part in parts if part)]
    number, _, rest = whole.partition(" ")
    if rest and re.search(r"\d", number):
        keys.append(plain_key(number))
    return list(dict.fromkeys(keys))


class KnownTrip(NamedTuple):
    """`day` is the first kind of day on which it runs."""

    route_id: str
    day: int
    start_min: int


@dataclass(frozen=True)
class FeedNames:
    """The sets hold keys. `middle` is the longitude and latitude of the middle of the stops."""

    route_ids: frozenset[str]
    route_names: frozenset[str]
    stop_ids: frozenset[str]
    stop_codes: frozenset[str]
    stop_names: frozenset[str]
    middle: Floats
    list_trips: Callable[[], Mapping[str, KnownTrip]]

    @cached_property
    def trips(self) -> Mapping[str, KnownTrip]:
        return self.list_trips()

    def is_route(self, label: str) -> bool:
        return any(
            key in self.route_ids or key in self.route_names for key in route_spellings(label)
        )

    def is_stop(self, label: str) -> bool:
        key = plain_key(label)
        return key in self.stop_ids or key in self.stop_codes

    def is_stop_name(self, label: str) -> bool:
        return plain_key(label) in self.stop_names

    def is_trip(self, label: str) -> bool:
        return plain_key(label) in self.trips
