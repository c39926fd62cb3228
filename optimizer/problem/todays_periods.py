"""The periods of an ordinary week, fitted to the days and hours that a city's buses run."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np

from optimizer.scenario.periods import ORDINARY_WEEK
from transit.gtfs.days import dates_for, service_by_hour
from transit.gtfs.feed import Feed
from transit.hours import Hours
from transit.periods import KINDS_OF_DAY

# An hour with less than this share of its day's busiest is left out: new lines would run all of it.
THINNEST_SHARE = 0.1


def todays_periods(feeds: Sequence[Feed], ordinary: date) -> list[dict[str, Any]]:
    """As a scenario's tables. Their shares of the demand are still assumed."""
    by_hour = {
        kind: np.array(service_by_hour(feeds, next(iter(dates_for(feeds, ordinary, days[:1])))))
        for kind, days in KINDS_OF_DAY.items()
    }
    busy = {k: np.flatnonzero(n > THINNEST_SHARE * n.max()) for k, n in by_hour.items() if n.any()}
    # One day's last period must end before any day's first begins.
    latest_hr = 24 + min((int(hours[0]) for hours in busy.values()), default=0)

    periods = []
    for kind, hours in busy.items():
        usual = [table for table in ORDINARY_WEEK if table["days"] == kind]
        first_hr, last_hr = int(hours[0]), min(int(hours[-1]) + 1, latest_hr)
        cuts_hr = [Hours.parse(str(table["hours"])).start_min // 60 for table in usual[1:]]
        edges_hr = np.clip([first_hr, *cuts_hr, last_hr], first_hr, last_hr).tolist()
        for table, start_hr, end_hr in zip(usual, edges_hr, edges_hr[1:], strict=False):
            if by_hour[kind][start_hr:end_hr].any():
                periods.append(table | {"hours": f"{start_hr}-{end_hr}"})
    return periods
