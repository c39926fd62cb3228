"""stop_times.txt as trips that can be ridden: calls in order, with a time at each end."""

from dataclasses import dataclass

import numpy as np

from demand.arrays import Ints, Mask
from demand.errors import InputError
from demand.wording import counted
from transit.gtfs import times, values
from transit.gtfs.calls import Calls
from transit.gtfs.records import numbers_of
from transit.gtfs.tables import Table, Tables
from transit.gtfs.trip_notes import TripNotes
from transit.gtfs.values import A_TIME, NO_TIME
from transit.network import Stops

# A row of GTFS-Flex has a zone in place of a stop, or a span in place of a time. Its drafts spelt
# the span's column another way.
ON_DEMAND = (
    "location_id",
    "location_group_id",
    "start_pickup_drop_off_window",
    "start_pickup_dropoff_window",
)
TIMES = ("arrival_time", "departure_time")
OPTIONAL = ("stop_id", *TIMES, "pickup_type", "drop_off_type", "timepoint", "stop_headsign")


@dataclass(frozen=True, eq=False)
class StopTimes:
    """`calls` has a stop's calls in a row as one, and `listed` has them as the feed does."""

    calls: Calls
    listed: Calls
    headsigns: list[str]


def open_stop_times(tables: Tables, trip_ids: list[str]) -> Table:
    table = tables.required(
        "stop_times", ("trip_id", "stop_sequence"), (*OPTIONAL, *ON_DEMAND), ("trip_id", trip_ids)
    )
    if not table.positions.keys() & {"stop_id", *ON_DEMAND}:
        raise InputError(f"{table.name} has no stop_id column, which GTFS requires.")
    return table


def fixed_rows(table: Table, trip: Ints, notes: TripNotes) -> Mask:
    """The rows that are calls of a timetable. `trip` is by row, and -1 for an unknown one."""
    if orphans := int((trip < 0).sum()):
        notes.tables.warn(
            f"Skipped {counted(orphans, 'stop time')} whose trip is not in trips.txt."
        )
    rows = np.bincount(trip[trip >= 0], minlength=len(notes.trip_ids))
    notes.skip(np.flatnonzero(rows == 0), "have no stop times")

    is_on_demand = np.zeros(table.rows, bool)
    for name in table.positions.keys() & ON_DEMAND:
        is_on_demand |= table.column(name).numbered({"": 0}) != 0
    on_demand = np.bincount(trip[is_on_demand & (trip >= 0)], minlength=len(rows))
    flexible = np.flatnonzero(on_demand)
    has_timetable = (rows - on_demand)[flexible] >= 2
    notes.skip(flexible[~has_timetable], "run on demand (GTFS-Flex) and have no timetable")
    notes.repaired(
        "on_demand_calls",
        flexible[has_timetable],
        "a call on demand (GTFS-Flex). Only the calls at fixed stops and times are read.",
    )
    return (trip >= 0) & ~is_on_demand & ~np.isin(trip, notes.skipped)


def read_stop_times(
    table: Table, trip: Ints, is_fixed: Mask, stops: Stops, notes: TripNotes
) -> StopTimes:
    """Times between a trip's ends may still be blank."""
    listed, headsigns = _in_order(table, trip, is_fixed, stops, notes)
    notes.repaired(
        "zero_times",
        times.blank_zero_times(listed, stops),
        "00:00:00 where it cannot be midnight. It is read as no time given.",
    )
    notes.repaired(
        "mistyped_times",
        times.blank_mistyped_times(listed),
        "a time far outside those before and after it. It is estimated from those instead.",
    )
    again = ~listed.is_first & (np.diff(listed.stop, prepend=-1) == 0)
    calls = listed.merged(again)
    if again.any():
        calls_repeat = counted(int(again.sum()), "call repeats", "calls repeat")
        notes.tables.warn(
            f"{calls_repeat} the stop before. Each such pair is one call of its pattern."
        )

    def skipping(faulty: Mask, reason: str) -> Calls:
        trips = np.unique(calls.trip[faulty])
        notes.skip(trips, reason)
        return calls.without(trips)

    same_place = ~calls.is_first & (np.diff(calls.sequence, prepend=0) == 0)
    calls = skipping(same_place, "have two different calls with one stop_sequence")
    calls = skipping(calls.is_first & calls.is_last, "call at only one stop")
    at_an_end = calls.is_first | calls.is_last
    calls = skipping(at_an_end & np.isnan(calls.departure_s), "have no time at one end, or none")
    notes.repaired(
        "backward_times",
        times.put_in_order(calls),
        "a time that runs backwards. That hop takes no time.",
    )
    if not again.any():
        return StopTimes(calls, calls, headsigns)

    has_two_times = ~np.isnan(np.diff(listed.departure_s, prepend=np.nan))
    is_second_call = has_two_times & (np.diff(listed.sequence, prepend=0) != 0)
    listed = listed.merged(again & ~is_second_call)
    listed = listed.only(np.isin(listed.trip, calls.trip))
    times.put_in_order(listed)
    return StopTimes(calls, listed, headsigns)


def _in_order(
    table: Table, trip: Ints, is_fixed: Mask, stops: Stops, notes: TripNotes
) -> tuple[Calls, list[str]]:
    table = table.used_in(is_fixed)
    stop_ids = table.column("stop_id")
    stop = stop_ids.numbered(numbers_of(stops.ids))
    arrival_s, departure_s = (
        np.where(time_s == NO_TIME, np.nan, time_s)
        for time_s in (table.parsed(name, values.seconds, A_TIME) for name in TIMES)
    )
    rule, headsigns = values.one_of(0, 1, 2, 3), table.column("stop_headsign")
    calls = Calls(
        trip=trip,
        stop=stop,
        sequence=table.parsed("stop_sequence", values.whole, "a whole number"),
        arrival_s=arrival_s,
        departure_s=departure_s,
        pickup=table.parsed("pickup_type", rule, "0, 1, 2 or 3").astype(np.int8),
        drop_off=table.parsed("drop_off_type", rule, "0, 1, 2 or 3").astype(np.int8),
        is_timepoint=table.column("timepoint").numbered({"0": 1, "0.0": 1}) != 1,
        headsign=headsigns.codes,
    )
    calls.set_times(arrival_s, departure_s)

    lost = is_fixed & (stop < 0)
    example = stop_ids.texts[stop_ids.codes[lost.argmax()]]
    reason = f'call at a stop that is unknown or has no position ("{example}")'
    notes.skip(np.unique(trip[lost]), reason)

    order = np.lexsort((calls.sequence, trip))
    return calls.only(order[is_fixed[order]]).without(notes.skipped), headsigns.texts
