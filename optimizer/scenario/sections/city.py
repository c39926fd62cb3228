"""The city's own data and conventions: feeds, boardings, streets, people and units."""

from dataclasses import dataclass

from demand.counts.settings import CountSettings
from demand.readers.people.settings import PeopleSettings
from demand.settings import number, text
from optimizer.scenario.sections.checks import check_currency, check_date, check_encoding
from optimizer.scenario.sections.equity import EquityPolicy
from transit.streets.settings import StreetSettings


@dataclass(frozen=True)
class CitySettings(EquityPolicy, PeopleSettings, StreetSettings, CountSettings):
    feeds: tuple[str, ...] | None = text(
        "Feeds",
        "Today's GTFS: zips or folders. In the suite, the ids of the city's feeds, or all of them.",
        kind="texts",
    )
    date: str | None = text(
        "Service date",
        "The day of the feed that stands for today. Left out: an ordinary weekday.",
        check=check_date,
    )
    feed_encoding: str | None = text(
        "Feed encoding", "For a feed whose tables are not Unicode.", check=check_encoding
    )
    currency: str | None = text(
        "Currency", "Its three letters, to label money with.", check=check_currency
    )
    distance_unit: str | None = text(
        "Distances",
        "What pages and reports show. Keys and results stay in km.",
        choices=("km", "miles"),
    )
    flag_gap_percent: float | None = number(
        "Threshold for flags",
        "A group is flagged where it fares this much worse than everyone else. Left out: 5.",
        None,
        "points",
        0,
        100,
    )
