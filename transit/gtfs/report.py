"""What was read from some feeds, and what runs on the chosen day."""

import datetime
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from transit.gtfs.days import service_by_day
from transit.gtfs.feed import Feed
from transit.gtfs.service import Service
from transit.modes import mode_name
from transit.network import Network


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
        "stops": _stops_for_riders(network),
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
        "findings": [asdict(finding) for feed in feeds for finding in feed.findings],
        "warnings": service.warnings,
    }


def _stops_for_riders(network: Network) -> int:
    """A depot where trips start, and where nobody may board or alight, is none."""
    stops: set[int] = set()
    for pattern in network.patterns:
        stops.update(pattern.stops[:-1][pattern.can_board[:-1]].tolist())
        stops.update(pattern.stops[1:][pattern.can_alight[1:]].tolist())
    return len(stops)
