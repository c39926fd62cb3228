"""A city's saved feeds and other data: which a scenario uses, and loading them."""

import datetime
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import Any

from django.db.models import QuerySet

from demand.counts.model import Boardings
from demand.errors import InputError, SettingsError
from demand.people import People
from optimizer.interruption import check_in
from optimizer.problem import city as known
from optimizer.problem.todays_periods import todays_periods
from planner import pool
from planner.models import City, CityData, CityDataVersion, Run
from planner.services import payloads, uploads
from transit.gtfs import feed
from transit.gtfs.days import ordinary_weekday, service_by_day, service_by_hour
from transit.gtfs.reading import read_feeds
from transit.streets.model import Streets

Kind = CityData.Kind
CHART_DAYS = 371
WHOLE_FEEDS = f"feeds of format {feed.FORMAT_VERSION}"
DECODERS: dict[str, Callable[[bytes], Any]] = {
    Kind.FEED: feed.from_bytes,
    Kind.BOARDINGS: Boardings.from_bytes,
    Kind.STREETS: Streets.from_bytes,
    Kind.PEOPLE: People.from_bytes,
}


def saved() -> QuerySet[CityData]:
    return CityData.objects.select_related("city", "current")


def chosen_versions(city: City, feeds: Sequence[str] | None = None) -> list[CityDataVersion]:
    """Of the feeds named by id, or of all in use; and of the one in use of each other kind."""
    held = list(saved().filter(city=city))
    in_use = [data for data in held if not data.archived]
    chosen = [data for data in in_use if data.kind == Kind.FEED]
    if feeds is not None:
        by_id = {str(data.pk): data for data in held if data.kind == Kind.FEED}
        if unknown := [name for name in feeds if name not in by_id]:
            listed = ", ".join(f"{pk} ({data})" for pk, data in by_id.items()) or "none"
            problem = f'names "{unknown[0]}", which is no feed\'s id. {city} has {listed}.'
            raise SettingsError({"city.feeds": problem})
        chosen = [by_id[name] for name in dict.fromkeys(feeds)]
    others = {data.kind: data for data in in_use if data.kind != Kind.FEED}
    if not chosen:
        others.pop(Kind.BOARDINGS, None)
    return [data.current for data in (*chosen, *others.values()) if data.current]


def file_settings(versions: Sequence[CityDataVersion]) -> dict[str, Any]:
    """The [city] section of a scenario file that lay beside the original uploads."""
    settings: dict[str, Any] = {}
    for version in versions:
        names = [upload.name for upload in version.uploads.all()]
        if version.kind == Kind.FEED:
            settings["feeds"] = settings.get("feeds", []) + names
        elif version.kind == Kind.PEOPLE:
            settings |= {"people": names, "flag_gap_percent": version.city.flag_gap_percent}
            settings |= version.city.equity_policy
        else:
            settings[version.kind] = names if names[1:] else names[0]
        settings |= version.options
    return settings


def load(version_ids: Sequence[int]) -> known.City:
    rows = CityDataVersion.objects.filter(pk__in=version_ids).values_list(
        "pk", "kind", "finished_at"
    )
    in_order = sorted(rows, key=lambda row: version_ids.index(row[0]))
    contents = [(kind, _content(pk, kind, read_at)) for pk, kind, read_at in in_order]
    return known.City(
        feeds=tuple(own for kind, feeds in contents if kind == Kind.FEED for own in feeds),
        boardings=dict(contents).get(Kind.BOARDINGS),
        streets=dict(contents).get(Kind.STREETS),
        people=dict(contents).get(Kind.PEOPLE),
    )


# The time is part of the key because a restored backup can reuse an id.
@lru_cache(maxsize=16)
def _content(version_id: int, kind: str, read_at: datetime.datetime) -> Any:
    content = DECODERS[kind](payloads.get(version_id, payloads.CONTENT) or b"")
    is_current = kind != Kind.FEED or all(stored.is_checked for stored in content)
    return content if is_current else _whole_feeds(version_id) or content


def _whole_feeds(version_id: int) -> tuple[feed.Feed, ...] | None:
    """An earlier release kept less of a feed, or did not check it, so its files are read again.

    What that release stored stays as it is, and still serves if the files cannot be read.
    """
    if stored := payloads.get(version_id, WHOLE_FEEDS):
        return feed.from_bytes(stored)
    version = CityDataVersion.objects.get(pk=version_id)
    try:
        with uploads.on_disk(version) as files:
            feeds = read_feeds(files.get(uploads.FILES, []), version.options.get("feed_encoding"))
    except InputError:
        return None
    if feeds:
        payloads.put(version_id, WHOLE_FEEDS, feed.to_bytes(feeds))
    return feeds


def service_chart(
    city: City, feeds: Sequence[str] | None = None, date: datetime.date | None = None
) -> dict[str, Any]:
    """Empty for a city with no feed."""
    ids = [version.pk for version in chosen_versions(city, feeds) if version.kind == Kind.FEED]
    return chart_of_versions(ids, date) if ids else {}


def chart_of_versions(version_ids: Sequence[int], date: datetime.date | None) -> dict[str, Any]:
    versions = CityDataVersion.objects.filter(pk__in=version_ids)
    read = list(versions.values_list("city", "finished_at"))
    terms = pool.Terms(
        city=read[0][0] if read else None,
        is_quick=True,
        too_long_to="chart. Choose fewer feeds.",
        state=read,
    )
    return pool.call(partial(_chart_of_versions, version_ids, date), terms)


def _chart_of_versions(version_ids: Sequence[int], date: datetime.date | None) -> dict[str, Any]:
    loaded = load(version_ids).feeds
    check_in()
    return chart_of(loaded, date)


def chart_of(feeds: Sequence[feed.Feed], date: datetime.date | None = None) -> dict[str, Any]:
    """Up to a year of days around the date, its hours, and periods for its week."""
    ordinary = ordinary_weekday(feeds)
    date = date or ordinary
    days, departures = service_by_day(feeds)
    first = max(min(date.toordinal() - days.start - CHART_DAYS // 2, len(days) - CHART_DAYS), 0)
    return {
        "date": date.isoformat(),
        "ordinary_date": ordinary.isoformat(),
        "first_date": datetime.date.fromordinal(days[first]).isoformat(),
        "by_day": departures.sum(axis=0)[first : first + CHART_DAYS].round().tolist(),
        "by_hour": [round(count, 1) for count in service_by_hour(feeds, date)],
        "periods": todays_periods(feeds, date),
    }


def used_by(run: Run) -> QuerySet[CityDataVersion]:
    return CityDataVersion.objects.filter(pk__in=run.city_data_versions).select_related("data")
