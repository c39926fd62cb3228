"""Who gains and who loses, for one origin of each kind."""

import numpy as np
import pytest

from tests.transit.networks import market
from transit.changes import changes_by_group, trip_changes
from transit.ridership import TripTimes

GIVE_UP_MIN = 180
UNSERVED = np.nan
# Trips, minutes before, and minutes after.
ORIGINS = {
    "faster": (40, 30, 20),
    "slower": (20, 30, 34),
    "hardly slower": (20, 30, 30.5),
    "stranded": (10, 30, UNSERVED),
    "newly served": (6, UNSERVED, 30),
    "never served": (4, UNSERVED, UNSERVED),
}
TRIPS, BEFORE_MIN, AFTER_MIN = np.array(list(ORIGINS.values()), np.float32).T[:, :, None]
MARKET = market([(0, 0)] * len(ORIGINS), [(5, 0)], TRIPS)


def times(real_min):
    return TripTimes(np.nan_to_num(real_min, nan=GIVE_UP_MIN), real_min, GIVE_UP_MIN)


def test_the_stranded_count_as_slower_and_the_newly_served_as_faster():
    changes = trip_changes(MARKET, times(BEFORE_MIN), times(AFTER_MIN))
    assert (changes.share_stranded, changes.share_newly_served) == pytest.approx((0.1, 0.06))
    assert (changes.share_slower, changes.share_faster) == pytest.approx((0.3, 0.46))


def test_real_minutes_compare_trips_that_both_serve_and_weighted_minutes_all():
    changes = trip_changes(MARKET, times(BEFORE_MIN), times(AFTER_MIN))
    summed_min = 40 * -10 + 20 * 4 + 20 * 0.5
    assert changes.mean_change_min == pytest.approx(summed_min / 80)
    assert changes.mean_weighted_change_min == pytest.approx((summed_min + (10 - 6) * 150) / 100)


def test_groups_of_origins_have_their_own_change_in_minutes_and_in_service():
    group = np.array([0, 0, -1, 1, 2, 2])
    minutes, served = changes_by_group(MARKET, times(BEFORE_MIN), times(AFTER_MIN), group, 3)
    assert minutes == pytest.approx([(40 * -10 + 20 * 4) / 60, np.nan, np.nan], nan_ok=True)
    assert served == pytest.approx([0, -1, 0.6])
