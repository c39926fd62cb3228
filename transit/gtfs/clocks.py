"""Put feeds that keep their times in different time zones on one clock."""

import datetime
from collections.abc import Sequence
from dataclasses import replace
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from transit.gtfs.feed import Feed
from transit.gtfs.values import DAY_S, HOUR_S

# A trip that is moved to start after this belongs to the next day's service.
LATEST_START_S = 28 * HOUR_S


def offset_s(zone: str, date: datetime.date) -> int | None:
    """Ahead of UTC at noon, which GTFS counts its times back from. None for an unknown zone."""
    try:
        noon = datetime.datetime.combine(date, datetime.time(12), ZoneInfo(zone))
    except (ZoneInfoNotFoundError, ValueError, OSError):
        return None
    return round((noon.utcoffset() or datetime.timedelta()).total_seconds())


def local_zone(feeds: Sequence[Feed]) -> str:
    """That of the feed with the most trips. A zone that is named for a place goes before UTC."""

    def rank(feed: Feed) -> tuple[bool, bool, float]:
        is_place = "/" in feed.time_zone and not feed.time_zone.startswith("Etc/")
        return bool(feed.time_zone), is_place, feed.departures(0, np.inf).sum()

    if len({feed.time_zone for feed in feeds}) == 1:
        return feeds[0].time_zone
    return max(feeds, key=rank).time_zone if feeds else ""


def on_one_clock(feeds: Sequence[Feed], date: datetime.date) -> list[Feed]:
    """With every time in the local zone, as the zones differ on that date."""
    zone, moved = local_zone(feeds), []
    for feed in feeds:
        shift_s = _shift_s(feed, zone, date)
        moved.append(_moved(feed, zone, shift_s) if shift_s and _can_move(feed, shift_s) else feed)
    return moved


def clock_warnings(feeds: Sequence[Feed], date: datetime.date) -> list[str]:
    zone, warnings = local_zone(feeds), []
    for feed in feeds:
        shift_s = _shift_s(feed, zone, date)
        if shift_s == 0:
            continue
        if shift_s is None:
            outcome = "One of those is unknown, so its times are read as they are written."
        else:
            change = f"{abs(shift_s) / HOUR_S:g} h {'later' if shift_s > 0 else 'earlier'}"
            outcome = (
                f"Its times are moved {change}. If they were local times, mend agency_timezone."
                if _can_move(feed, shift_s)
                else f"Its times should be {change}, but are read as they are written, since its "
                "frequencies would then run over into another day."
            )
        warnings.append(
            f'{feed.name} has the time zone "{feed.time_zone}", and the city\'s service "{zone}". '
            f"{outcome}"
        )
    return warnings


def _shift_s(feed: Feed, zone: str, date: datetime.date) -> int | None:
    """What must be added to the feed's times. None where that is not known."""
    if feed.time_zone in ("", zone):
        return 0
    local_s, its_s = offset_s(zone, date), offset_s(feed.time_zone, date)
    return None if local_s is None or its_s is None else local_s - its_s


def _can_move(feed: Feed, shift_s: int) -> bool:
    repeated = feed.frequencies
    runs_over = (repeated.start_s + shift_s < 0) | (repeated.end_s + shift_s > LATEST_START_S)
    return not runs_over.any()


def _moved(feed: Feed, zone: str, shift_s: int) -> Feed:
    trips, repeated = feed.trips, feed.frequencies
    start_s = trips.start_s + shift_s
    days_later = (start_s >= LATEST_START_S).astype(int) - (start_s < 0)
    days_later[repeated.trip] = 0
    change_s = shift_s - DAY_S * days_later
    # The calendar's copies stand in the order: the same day, a day later, a day earlier.
    service = trips.service + days_later % 3 * len(feed.calendar.first_day)
    return replace(
        feed,
        time_zone=zone,
        calendar=feed.calendar.with_days_around(),
        trips=replace(trips, start_s=trips.start_s + change_s, service=service),
        calls=replace(feed.calls, start_s=feed.calls.start_s + change_s),
        frequencies=replace(
            repeated, start_s=repeated.start_s + shift_s, end_s=repeated.end_s + shift_s
        ),
    )
