"""What is known of a city besides its demand."""

from dataclasses import dataclass

from demand.counts.model import Boardings
from demand.people import People
from transit.gtfs.feed import Feed
from transit.streets.model import Streets


@dataclass(frozen=True)
class City:
    feeds: tuple[Feed, ...] = ()
    boardings: Boardings | None = None
    streets: Streets | None = None
    people: People | None = None


NO_CITY = City()
