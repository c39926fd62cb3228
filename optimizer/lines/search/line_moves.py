"""Moves that change one line. Each gives None where it finds nothing to try."""

import numpy as np

from optimizer.lines.search.lines import Change
from optimizer.lines.search.state import Pick, SearchState
from transit.roads.knots import winding_km
from transit.roads.paths import RoadPath, Run

# About what a rider loses when a stop of theirs goes, for guessing which to try without.
LOST_STOP_MIN, LOST_TAIL_MIN = 1.5, 6.0


def trim(state: SearchState) -> Change | None:
    """Of a few places to end, the one that frees the most bus time for the fewest riders."""
    if not (pick := state.pick()) or pick.path.out.last < 2:
        return None
    out, back = pick.path.out, pick.path.back
    out_riders, back_riders = (state.riders_at(pick, run)[0] for run in (out, back))

    def promise_hr(last: int) -> float:
        lost = (
            out_riders[last + 1 :].sum()
            + back_riders[: state.maker.opposite(pick.path, last)].sum()
        )
        freed_hr = state.cost_hr[pick.number] * (1 - out.along_km[last] / out.along_km[-1])
        return float(freed_hr - lost * LOST_TAIL_MIN / 60)

    lasts = out.last - 1 - (state.random.random(3) ** 2 * (out.last - 1)).astype(int)
    return state.change(
        [pick], [state.maker.cut(pick.path, 0, max(lasts.tolist(), key=promise_hr))]
    )


def extend(state: SearchState) -> Change | None:
    """To riders who are badly served or to a busy stop, at times from short of its end."""
    if not (pick := state.pick()):
        return None
    last = pick.path.out.last
    if state.random.random() < 0.5:
        last -= int(state.random.random() ** 2 * last / 2)
    end_km = state.maker.point_km[pick.path.out.stops[last]]
    choose = state.needy_point if state.random.random() < 0.7 else state.busy_point
    if (target_km := choose(end_km, 0.4, state.random.uniform(1, 4))) is None:
        return None
    return state.change(
        [pick], [state.maker.extended(state.maker.cut(pick.path, 0, last), target_km)]
    )


def straighten(state: SearchState) -> Change | None:
    """Between two stops that it goes a long way round between."""
    if not (pick := state.pick()):
        return None
    out = pick.path.out
    ridden_km = out.along_km[None, :] - out.along_km[:, None]
    round_km = np.maximum(winding_km(out, state.maker.point_km) + 0.4 + 0.7 * ridden_km, 0)
    weights = np.where(ridden_km > 0.5, (round_km / (np.abs(ridden_km) + 1)) ** 5, 0)
    if (pair := state.one_of(weights.ravel())) is None:
        return None
    first, last = divmod(pair, len(out.stops))
    return state.change([pick], [state.maker.rerouted(pick.path, first, last, None)])


def reroute(state: SearchState) -> Change | None:
    """A stretch of it, by way of somewhere else nearby."""
    if not (pick := state.pick()):
        return None
    out = pick.path.out
    middle_km, reach_km = state.random.uniform(0, out.along_km[-1]), state.random.uniform(0.6, 2.5)
    first, middle, last = np.minimum(
        np.searchsorted(out.along_km, middle_km + reach_km * np.array([-1, 0, 1])), out.last
    ).tolist()
    choose = state.needy_point if state.random.random() < 0.75 else state.busy_point
    via_km = choose(state.maker.point_km[out.stops[middle]], 0.2, 0.6 * reach_km)
    if via_km is None or first == last:
        return None
    return state.change([pick], [state.maker.rerouted(pick.path, first, last, via_km)])


def thin_stops(state: SearchState) -> Change | None:
    if not (pick := state.pick()):
        return None
    runs = (_thinned(state, pick, run) for run in (pick.path.out, pick.path.back))
    return state.change([pick], [RoadPath(*runs)])


def _thinned(state: SearchState, pick: Pick, run: Run) -> Run:
    """Without stops that delay more than they serve, while the gaps stay near the spacing."""
    using, on_board = state.riders_at(pick, run)
    # A minute of a bus is worth as much as a minute of `bus_hr` riders.
    roads, buses_as_riders = state.context.roads, state.pricing.bus_hr * pick.line.per_hr
    saved_min = roads.paces.stop_min * (on_board + buses_as_riders)
    promise_min = saved_min - using * LOST_STOP_MIN * state.random.uniform(0.1, 1)
    widest_km = state.maker.spacing_km * state.random.uniform(1, 1.5)
    kept = list(range(len(run.stops)))
    for call in np.argsort(-promise_min, kind="stable").tolist():
        if 0 < call < run.last and promise_min[call] > 0:
            place = kept.index(call)
            before, after = kept[place - 1], kept[place + 1]
            is_run_today = (run.stops[before], run.stops[after]) in roads.todays_hops
            if is_run_today or run.along_km[after] - run.along_km[before] <= widest_km:
                del kept[place]
    return state.maker.skipping(run, set(range(run.last)) - set(kept))


def add_stops(state: SearchState) -> Change | None:
    """On a hop that passes riders by."""
    if not (pick := state.pick()):
        return None
    out, maker = pick.path.out, state.maker
    gaps_km = np.array(out.hop_km)
    if (hop := state.one_of(gaps_km * (gaps_km > 1.6 * maker.spacing_km))) is None:
        return None
    return state.change([pick], [maker.rerouted(pick.path, hop, hop + 1, None)])


def simplify(state: SearchState) -> Change | None:
    """A route with variants becomes its main one; any line comes back the way that it went."""
    clutter = np.array([line.alignment.clutter_buses for line in state.lines])
    if not (pick := state.pick(clutter - clutter.min() + 0.02)):
        return None
    if pick.line.alignment.today and state.random.random() < 0.5:
        return state.change([pick], [pick.path])
    return state.change([pick], [state.maker.with_return(pick.path.out)])
