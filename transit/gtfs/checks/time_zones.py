"""Whether a feed's time zone can be that of its stops."""

import datetime
from collections import Counter
from collections.abc import Iterator

import numpy as np

from transit.findings import Finding, named
from transit.gtfs.clocks import offset_s
from transit.gtfs.feed import Feed
from transit.gtfs.values import HOUR_S

CODE = "time_zone"
DEGREES_PER_HR = 15
# The clocks of western China and of Alaska are three hours off the sun's.
MOST_OFF_SUN_HR = 3.5
AS_WRITTEN = "Times are read as they are written"


def odd_time_zones(feed: Feed, agency_zones: list[str]) -> Iterator[Finding]:
    zone, days = feed.time_zone, feed.calendar.days
    if not zone or not days:
        return
    date = datetime.date.fromordinal(days[-1])
    ahead_s = offset_s(zone, date)
    if ahead_s is None:
        text = f'agency_timezone is "{zone}", which is no time zone like "America/Chicago".'
        yield Finding(CODE, f"{text} {AS_WRITTEN}.")
        return
    if {offset_s(other, date) for other in agency_zones} != {ahead_s}:
        text = f"Its agencies have the time zones {named(agency_zones)}, where GTFS allows one."
        yield Finding(CODE, f'{text} {AS_WRITTEN}, all in "{zone}".')

    stops = np.unique(feed.courses.stop)
    stated = (feed.details.stops.get(feed.stops.ids[stop], {}) for stop in stops.tolist())
    ((of_stops, _),) = Counter(row.get("stop_timezone", zone) for row in stated).most_common(1)
    lon, lat = np.median(feed.stops.points[stops], axis=0)
    off_sun_hr = abs((ahead_s / HOUR_S - lon / DEGREES_PER_HR + 12) % 24 - 12)
    if offset_s(of_stops, date) not in (None, ahead_s):
        text = (
            f'Its times are in the time zone "{zone}", but most of its stops are in "{of_stops}".'
        )
        yield Finding(CODE, f"{text} With no local feed beside it, its hours are not local ones.")
    elif off_sun_hr > MOST_OFF_SUN_HR:
        text = (
            f"Its stops lie near longitude {lon:.2f}, latitude {lat:.2f}, which is "
            f'{off_sun_hr:.0f} hours from its time zone, "{zone}". Check agency_timezone, and '
            "that stop_lat and stop_lon are not swapped and have their signs."
        )
        yield Finding(CODE, text)
