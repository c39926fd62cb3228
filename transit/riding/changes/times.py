"""Bring a batch's times up to date after a change, looking only at what the change reaches.

The rounds are those of `strategies`. A change can make times longer as well as shorter, so a time
that may have risen is worked out afresh from its options. Every way round a loop takes a wait and a
hop, so times that lean on each other rise until a real way is better, or riders give up.
"""

from typing import NamedTuple

import numpy as np

from demand.arrays import Floats, Ints, Mask
from transit.compiling import compiled, inlined
from transit.riding.changes.graph import CALLS, NONE, PATTERNS, STOPS, NetworkWalks, OpenGraph
from transit.riding.sample import Layout
from transit.riding.strategies import NEVER
from transit.riding.vectors import WIDTH, Rows, filled, minimum, put, row, some, total, where

# A wait that changes by less is left as it was, and so goes no farther.
TOLERANCE_MIN = 0.01
# A walk's minutes may differ in their last digits from those of the walk back.
ROUNDING_MIN = 1e-3
# The rows of `Lists.items`, and what `Lists.lengths` counts. The last is for `Undo`.
TO_SCAN, TO_WAIT, TO_ARRIVE, TO_START, WAITS_CHANGED, SAVED = range(6)
# What `update` adds up: weighted minutes, stranded trips, and the rows that it looked at.
WEIGHTED, STRANDED, STEPS = range(3)


class Trips(NamedTuple):
    """By batch and origin. `watched` are the trips that count as stranded if they give up."""

    all: Rows
    watched: Rows
    on_foot_min: Rows
    penalty_min: float
    give_up_min: float


class Lists(NamedTuple):
    """What is still to be looked at. All are empty between batches.

    A pattern is scanned from its `highest` call that has changed, at least down to its `lowest`.
    """

    lengths: Ints
    items: Ints
    is_listed: Mask
    highest: Ints
    lowest: Ints


class Undo(NamedTuple):
    """Rows as they were, each with its place among all the batches' rows.

    `saved_at` is by row of the present batch, and holds only if `place` agrees.
    """

    rows: Rows
    place: Ints
    saved_at: Ints


class Change(NamedTuple):
    """The graph's sizes before patterns were added, and the calls of those taken out."""

    sizes: Ints
    gone_calls: Ints


@inlined
def _list(lengths: Ints, items: Ints, is_listed: Mask, kind: int, item: int) -> None:
    if not is_listed[kind, item]:
        is_listed[kind, item] = True
        items[kind, lengths[kind]] = item
        lengths[kind] += 1


@inlined
def _save(
    rows: Rows, index: int, base: int, lengths: Ints, saved: Rows, place: Ints, saved_at: Ints
) -> None:
    count = lengths[SAVED]
    if saved_at[index] >= count or place[saved_at[index]] != base + index:
        put(saved, count, row(rows, index))
        place[count], saved_at[index] = base + index, count
        lengths[SAVED] = count + 1


@compiled
def update(
    graph: OpenGraph,
    walks: NetworkWalks,
    change: Change,
    trips: Trips,
    times: Rows,
    layout: Layout,
    lists: Lists,
    undo: Undo,
    most_rounds: int,
) -> Floats:
    """How the sums change. Each round follows the change one more boarding back."""
    sums, steps = np.zeros(3), 0
    for batch in range(len(times)):
        rows, base = times[batch], batch * times.shape[1]
        _begin(graph, walks, change, batch, rows, layout, lists)
        for _ in range(most_rounds):
            steps += _arrive(graph, trips.penalty_min, rows, base, layout, lists, undo)
            steps += _scan(graph, rows, base, layout, lists, undo)
            steps += _wait(graph, trips, rows, base, layout, lists, undo)
            if not lists.lengths[TO_ARRIVE]:
                break
        for index in range(lists.lengths[TO_ARRIVE]):
            lists.is_listed[TO_ARRIVE, lists.items[TO_ARRIVE, index]] = False
        lists.lengths[TO_ARRIVE] = 0
        steps += _find_origins(graph, walks, rows, layout, lists, undo)
        _start(graph, trips, batch, rows, base, layout, lists, undo, sums)
    sums[STEPS] += steps
    return sums


@compiled
def restore(times: Rows, lists: Lists, undo: Undo) -> None:
    rows = times.reshape(-1, WIDTH)
    for index in range(lists.lengths[SAVED]):
        put(rows, undo.place[index], row(undo.rows, index))
    lists.lengths[SAVED] = 0


@compiled
def _begin(
    graph: OpenGraph,
    walks: NetworkWalks,
    change: Change,
    batch: int,
    rows: Rows,
    layout: Layout,
    lists: Lists,
) -> None:
    lengths, items, is_listed, highest, lowest = lists
    first, destination, walk_min = walks.destinations
    for stop in range(change.sizes[STOPS], graph.sizes[STOPS]):
        for start in (0, layout.arrived, layout.waiting):
            put(rows, start + stop, NEVER)
        network_stop = graph.network_stop[stop]
        for link in range(first[network_stop], first[network_stop + 1]):
            if destination[link] // WIDTH == batch:
                rows[stop, destination[link] % WIDTH] = walk_min[link]
        _list(lengths, items, is_listed, TO_ARRIVE, stop)

    for call in range(change.sizes[CALLS], graph.sizes[CALLS]):
        put(rows, layout.on_board + call, NEVER)
    for pattern in range(change.sizes[PATTERNS], graph.sizes[PATTERNS]):
        _list(lengths, items, is_listed, TO_SCAN, pattern)
        highest[pattern] = graph.first_call[pattern + 1] - 1
        lowest[pattern] = graph.first_call[pattern]
    for call in change.gone_calls:
        _list(lengths, items, is_listed, TO_WAIT, graph.stop[call])


@compiled
def _arrive(
    graph: OpenGraph,
    penalty_min: float,
    rows: Rows,
    base: int,
    layout: Layout,
    lists: Lists,
    undo: Undo,
) -> int:
    """After getting off: walk to the destination, or to the best stop to wait at."""
    lengths, items, is_listed, highest, lowest = lists
    saved, place, saved_at = undo
    first, count, near, walk_min = graph.transfers
    last_call, earlier_call, pattern_of = graph.last_call, graph.earlier_call, graph.pattern
    per_min, can_alight = graph.per_min, graph.can_alight
    steps = 0
    for index in range(lengths[TO_ARRIVE]):
        stop = items[TO_ARRIVE, index]
        is_listed[TO_ARRIVE, stop] = False
        best = row(rows, stop)
        for link in range(first[stop], first[stop] + count[stop]):
            waiting = row(rows, layout.waiting + near[link])
            best = minimum(waiting + penalty_min + walk_min[link], best)
        steps += count[stop]
        before = row(rows, layout.arrived + stop)
        if not (some(best < before) or some(before < best)):
            continue

        _save(rows, layout.arrived + stop, base, lengths, saved, place, saved_at)
        put(rows, layout.arrived + stop, best)
        call = last_call[stop]
        while call != NONE:
            pattern = pattern_of[call]
            if can_alight[call] and per_min[call] > 0:
                if is_listed[TO_SCAN, pattern]:
                    highest[pattern] = max(highest[pattern], call)
                    lowest[pattern] = min(lowest[pattern], call)
                else:
                    highest[pattern] = lowest[pattern] = call
                    _list(lengths, items, is_listed, TO_SCAN, pattern)
            call = earlier_call[call]
            steps += 1
    lengths[TO_ARRIVE] = 0
    return steps


@compiled
def _scan(graph: OpenGraph, rows: Rows, base: int, layout: Layout, lists: Lists, undo: Undo) -> int:
    lengths, items, is_listed, highest, lowest = lists
    saved, place, saved_at = undo
    first_call, stop, hop_min = graph.first_call, graph.stop, graph.hop_min
    can_board, can_alight = graph.can_board, graph.can_alight
    steps = 0
    for index in range(lengths[TO_SCAN]):
        pattern = items[TO_SCAN, index]
        is_listed[TO_SCAN, pattern] = False
        to_go = row(rows, layout.on_board + highest[pattern])
        for call in range(highest[pattern] - 1, first_call[pattern] - 1, -1):
            if can_alight[call + 1]:
                to_go = minimum(to_go, row(rows, layout.arrived + stop[call + 1]))
            to_go = to_go + hop_min[call]
            before = row(rows, layout.on_board + call)
            steps += 2
            if some(to_go < before) or some(before < to_go):
                _save(rows, layout.on_board + call, base, lengths, saved, place, saved_at)
                put(rows, layout.on_board + call, to_go)
                # Most patterns at a stop are no way to these destinations, before or after.
                is_taken = minimum(to_go, before) < row(rows, layout.waiting + stop[call])
                matters = some(is_taken & (to_go < before)) or some(is_taken & (before < to_go))
                if can_board[call] and matters:
                    _list(lengths, items, is_listed, TO_WAIT, stop[call])
            elif call < lowest[pattern]:
                break
    lengths[TO_SCAN] = 0
    return steps


@compiled
def _wait(
    graph: OpenGraph, trips: Trips, rows: Rows, base: int, layout: Layout, lists: Lists, undo: Undo
) -> int:
    lengths, items, is_listed, _, _ = lists
    saved, place, saved_at = undo
    first, count, near, walk_min = graph.transfers
    last_call, earlier_call = graph.last_call, graph.earlier_call
    per_min, can_board = graph.per_min, graph.can_board
    penalty_min, give_up_min, steps = trips.penalty_min, trips.give_up_min, 0
    for index in range(lengths[TO_WAIT]):
        stop = items[TO_WAIT, index]
        is_listed[TO_WAIT, stop] = False

        best = filled(NEVER)
        while True:
            buses_per_min, weighted_sum = filled(0), filled(0.5)
            call, options = last_call[stop], 0
            while call != NONE:
                if can_board[call] and per_min[call] > 0:
                    to_go = row(rows, layout.on_board + call)
                    taken = to_go < best
                    buses_per_min = buses_per_min + where(taken, per_min[call], 0)
                    weighted_sum = weighted_sum + where(taken, to_go * per_min[call], 0)
                    options += 1
                call = earlier_call[call]
            steps += 1 + options
            expected = weighted_sum / buses_per_min
            improved = some(expected < best)
            best = minimum(expected, best)
            if not improved or options == 1:
                break

        before = row(rows, layout.waiting + stop)
        rise = minimum(best, give_up_min) - minimum(before, give_up_min)
        rises, falls = filled(TOLERANCE_MIN) < rise, rise < -TOLERANCE_MIN
        if not (some(rises) or some(falls)):
            continue
        _save(rows, layout.waiting + stop, base, lengths, saved, place, saved_at)
        put(rows, layout.waiting + stop, where(rises, best, where(falls, best, before)))
        _list(lengths, items, is_listed, WAITS_CHANGED, stop)

        # It matters to a stop whose best transfer it was, or now is.
        lesser = where(rises, before, where(falls, best, NEVER)) + penalty_min
        for link in range(first[stop], first[stop] + count[stop]):
            arrived = minimum(row(rows, layout.arrived + near[link]), give_up_min)
            if some(lesser + walk_min[link] < arrived + ROUNDING_MIN):
                _list(lengths, items, is_listed, TO_ARRIVE, near[link])
        steps += count[stop]
    lengths[TO_WAIT] = 0
    return steps


@compiled
def _find_origins(
    graph: OpenGraph, walks: NetworkWalks, rows: Rows, layout: Layout, lists: Lists, undo: Undo
) -> int:
    """Those whose best stop has changed its time, or that now have a better one."""
    lengths, items, is_listed, _, _ = lists
    first, origin, walk_min = walks.origins
    network_stop, saved, saved_at, steps = graph.network_stop, undo.rows, undo.saved_at, 0
    for index in range(lengths[WAITS_CHANGED]):
        stop = items[WAITS_CHANGED, index]
        is_listed[WAITS_CHANGED, stop] = False
        now, before = row(rows, layout.waiting + stop), row(saved, saved_at[layout.waiting + stop])
        lesser = where(now < before, now, where(before < now, before, NEVER))
        for link in range(first[network_stop[stop]], first[network_stop[stop] + 1]):
            if not is_listed[TO_START, origin[link]]:
                steps += 1
                if some(lesser + walk_min[link] <= row(rows, layout.trip + origin[link])):
                    _list(lengths, items, is_listed, TO_START, origin[link])
    lengths[WAITS_CHANGED] = 0
    return steps


@compiled
def _start(
    graph: OpenGraph,
    trips: Trips,
    batch: int,
    rows: Rows,
    base: int,
    layout: Layout,
    lists: Lists,
    undo: Undo,
    sums: Floats,
) -> None:
    lengths, items, is_listed, _, _ = lists
    saved, place, saved_at = undo
    first, count, near, walk_min = graph.access
    all_trips, watched, on_foot_min = (
        trips.all[batch],
        trips.watched[batch],
        trips.on_foot_min[batch],
    )
    give_up_min = filled(trips.give_up_min)
    for index in range(lengths[TO_START]):
        origin = items[TO_START, index]
        is_listed[TO_START, origin] = False
        best = minimum(row(on_foot_min, origin), give_up_min)
        for link in range(first[origin], first[origin] + count[origin]):
            best = minimum(row(rows, layout.waiting + near[link]) + walk_min[link], best)
        before, at_stake = row(rows, layout.trip + origin), row(watched, origin)
        sums[WEIGHTED] += total(row(all_trips, origin) * (best - before))
        sums[STRANDED] += total(
            where(best < give_up_min, 0, at_stake) - where(before < give_up_min, 0, at_stake)
        )
        sums[STEPS] += count[origin]
        _save(rows, layout.trip + origin, base, lengths, saved, place, saved_at)
        put(rows, layout.trip + origin, best)
    lengths[TO_START] = 0
