"""Maps for the equity analysis: where each group lives, and where trips are lost and gained."""

from typing import Any

import numpy as np

from optimizer.result.schema.equity import Equity
from reports.equity import WHO
from reports.sketch import Sketch
from reports.units import Units
from transit.streets.model import Streets

# A square is marked where its residents' trips change by this share.
NOTICED_SHARE = 0.25


def equity_maps(equity: Equity, streets: Streets | None, units: Units) -> list[dict[str, Any]]:
    """One for each group. Its shade is the group's share, and its marks are the change."""
    if not equity.squares:
        return []
    middles = np.array([(square.lon, square.lat) for square in equity.squares])
    before, after, residents = np.array(
        [(square.todays_trips, square.trips, square.residents) for square in equity.squares]
    ).T
    maps = []
    for number, group in enumerate(equity.groups):
        percent = 100 * np.array([square.members[number] for square in equity.squares]) / residents
        sketch, is_above = Sketch(middles), percent > group.share_percent
        sketch.add_squares(middles[~is_above], equity.square_km, "below")
        sketch.add_squares(middles[is_above], equity.square_km, "above")
        if streets:
            sketch.add_streets(streets)
        sketch.add_dots(middles[after > (1 + NOTICED_SHARE) * before], "gain")
        sketch.add_marks(middles[after < (1 - NOTICED_SHARE) * before], "loss", size=4)
        who = WHO[group.kind]
        view = sketch.view(f"Map of where {who} residents live, and of changes in trips.", units)
        caption = (
            f"Dark squares have over the area’s {group.share_percent:.0f}% of {who} residents. "
            "A cross loses over a quarter of its trips, and a dot gains over a quarter."
        )
        maps.append(view | {"caption": caption})
    return maps
