"""Who gains and who loses from one network to another, when the same trips ride both."""

import numpy as np

from demand.arrays import Floats, sum_by
from transit.evaluation import Record
from transit.market import Market
from transit.ridership import TripTimes

NOTICED_MIN = 1.0


class TripChanges(Record):
    """Real minutes compare the trips that both networks serve; weighted minutes compare all.

    A stranded trip is served before and not after, and a newly served one the other way round.
    They count among the slower and the faster.
    """

    mean_change_min: float
    mean_weighted_change_min: float
    share_faster: float
    share_slower: float
    share_stranded: float
    share_newly_served: float


def stranded_share(market: Market, before: TripTimes, after: TripTimes) -> float:
    stranded = after.unserved & ~before.unserved
    return float(market.trips[stranded].sum(dtype=float)) / market.total


def _real_change_min(before: TripTimes, after: TripTimes) -> np.ndarray:
    if before.real_min is None or after.real_min is None:
        raise ValueError("Both networks must have been ridden with timed=True.")
    return after.real_min - before.real_min


def trip_changes(market: Market, before: TripTimes, after: TripTimes) -> TripChanges:
    def share(chosen: np.ndarray) -> float:
        return float(market.trips[chosen].sum(dtype=float)) / market.total

    change_min = _real_change_min(before, after)
    both = ~np.isnan(change_min)
    summed_min = float((market.trips[both] * change_min[both]).sum(dtype=float))
    weighted_min = market.trips * (after.weighted_min - before.weighted_min)
    stranded = stranded_share(market, before, after)
    newly_served = stranded_share(market, after, before)
    return TripChanges(
        mean_change_min=summed_min / (share(both) * market.total or 1),
        mean_weighted_change_min=float(weighted_min.sum(dtype=float)) / market.total,
        share_faster=share(change_min < -NOTICED_MIN) + newly_served,
        share_slower=share(change_min > NOTICED_MIN) + stranded,
        share_stranded=stranded,
        share_newly_served=newly_served,
    )


def changes_by_group(
    market: Market, before: TripTimes, after: TripTimes, group: np.ndarray, groups: int
) -> tuple[Floats, Floats]:
    """For groups of origins: the mean change in real minutes, and in the share that is served.

    NaN where a group has no trips to tell from. An origin whose group is -1 is left out.
    """

    def summed(by_pair: np.ndarray) -> Floats:
        by_origin = (market.trips * by_pair).sum(axis=1, dtype=float)
        return sum_by(group[group >= 0], by_origin[group >= 0], groups)

    change_min = _real_change_min(before, after)
    served_change = before.unserved.astype(np.int8) - after.unserved
    with np.errstate(invalid="ignore"):
        mean_min = summed(np.nan_to_num(change_min)) / summed(~np.isnan(change_min))
        return mean_min, summed(served_change) / summed(np.ones_like(change_min))
