"""Read and check the values that are more than a number or a choice."""

import codecs
import datetime
import re
import zoneinfo
from functools import cache

from demand.settings import suggestion


def as_list(names: str | tuple[str, ...] | None) -> list[str]:
    return [names] if isinstance(names, str) else list(names or ())


def check_date(value: str) -> None:
    try:
        year = datetime.date.fromisoformat(value).year
    except ValueError:
        year = 0
    if not 1970 <= year <= 2200:
        raise ValueError('must be a date, like "2027-01-31".')


def check_currency(value: str) -> None:
    if not re.fullmatch("[A-Za-z]{3}", value):
        raise ValueError('must be a currency\'s three letters, like "USD" or "EUR".')


def check_encoding(value: str) -> None:
    try:
        codecs.lookup(value)
        "a".encode(value)
    except (LookupError, ValueError):
        raise ValueError('must be a text encoding, like "cp1250" or "shift-jis".') from None


def clock_minutes(value: str) -> int:
    found = re.fullmatch(r"([0-3]?[0-9]):([0-5][0-9])(:00)?", value)
    if not found:
        raise ValueError('must be a time of day, like "06:00" or "25:30".')
    return int(found[1]) * 60 + int(found[2])


@cache
def time_zones() -> frozenset[str]:
    return frozenset(zoneinfo.available_timezones() - {"localtime", "Factory"})


def check_time_zone(value: str) -> None:
    if value not in time_zones():
        hint = suggestion(value, sorted(time_zones()))
        raise ValueError(f'must be a time zone, like "America/New_York".{hint}')


def check_url(value: str) -> None:
    if not re.fullmatch(r"https?://[\w-]+(\.[\w-]+)+(:\d+)?(/\S*)?", value):
        raise ValueError('must be a web address, like "https://example.org".')
