"""What was read from some feeds, and what runs on the chosen day."""

import datetime
from collections import Counter
from collections.abc import Sequence
from typing import Any

from transit.gtfs.days import service_by_day
from transit.gtfs.feed import Feed
from transit.gtfs.service import Service
from transit.modes import mode_name


def feed_report(feeds: Sequence[Feed], service: Service) -> dict[str, Any]:
    """What `gridwright inspect-feed --json` prints."""
    days, _ = service_by_day(feeds)
    network = service.network
    return {
        "date": service.date.isoformat(),
        "hours": str(service.hours),
        "departures": service.departures,
        "vehicle_hr": float(service.vehicle_hr),
        "routes": len(network.routes),
        "stops": len(network.stops),
        "patterns": len(network.patterns),
        "routes_by_mode": dict(Counter(mode_name(route.route_type) for route in network.routes)),
        "first_date": datetime.date.fromordinal(days[0]).isoformat(),
        "last_date": datetime.date.fromordinal(days[-1]).isoformat(),
        "feeds": [
            {
                "name": feed.name,
                "agencies": sorted({route.agency for route in feed.routes} - {""}),
                "trips": len(feed.trips.course),
                "skipped_trips": feed.skipped_trips,
            }
            for feed in feeds
        ],
        "warnings": service.warnings,
    }
