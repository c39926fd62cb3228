"""Moves that change one line. Each gives None where it finds nothing to try."""

import numpy as np

from optimizer.lines.search.lines import Change
from optimizer.lines.search.state import Pick, Scene
from transit.roads.knots import winding_km
from transit.roads.tracks import Run, Track

# About what a rider loses when a stop of theirs goes, for guessing which to try without.
LOST_STOP_MIN, LOST_TAIL_MIN = 1.5, 6.0


def trim(scene: Scene) -> Change | None:
    """Of a few places to end, the one that frees the most bus time for the fewest riders."""
    if not (pick := scene.pick()) or pick.track.out.last < 2:
        return None
    out, back = pick.track.out, pick.track.back
    out_riders, back_riders = (scene.riders_at(pick, run)[0] for run in (out, back))

    def promise_hr(last: int) -> float:
        lost = (
            out_riders[last + 1 :].sum()
            + back_riders[: scene.maker.opposite(pick.track, last)].sum()
        )
        freed_hr = scene.cost_hr[pick.number] * (1 - out.along_km[last] / out.along_km[-1])
        return float(freed_hr - lost * LOST_TAIL_MIN / 60)

    lasts = out.last - 1 - (scene.random.random(3) ** 2 * (out.last - 1)).astype(int)
    return scene.change(
        [pick], [scene.maker.cut(pick.track, 0, max(lasts.tolist(), key=promise_hr))]
    )


def extend(scene: Scene) -> Change | None:
    """To riders who are badly served or to a busy stop, at times from short of its end."""
    if not (pick := scene.pick()):
        return None
    last = pick.track.out.last
    if scene.random.random() < 0.5:
        last -= int(scene.random.random() ** 2 * last / 2)
    end_km = scene.maker.point_km[pick.track.out.stops[last]]
    choose = scene.needy_point if scene.random.random() < 0.7 else scene.busy_point
    if (target_km := choose(end_km, 0.4, scene.random.uniform(1, 4))) is None:
        return None
    return scene.change(
        [pick], [scene.maker.extended(scene.maker.cut(pick.track, 0, last), target_km)]
    )


def straighten(scene: Scene) -> Change | None:
    """Between two stops that it goes a long way round between."""
    if not (pick := scene.pick()):
        return None
    out = pick.track.out
    ridden_km = out.along_km[None, :] - out.along_km[:, None]
    round_km = np.maximum(winding_km(out, scene.maker.point_km) + 0.4 + 0.7 * ridden_km, 0)
    weights = np.where(ridden_km > 0.5, (round_km / (np.abs(ridden_km) + 1)) ** 5, 0)
    if (pair := scene.one_of(weights.ravel())) is None:
        return None
    first, last = divmod(pair, len(out.stops))
    return scene.change([pick], [scene.maker.rerouted(pick.track, first, last, None)])


def reroute(scene: Scene) -> Change | None:
    """A stretch of it, by way of somewhere else nearby."""
    if not (pick := scene.pick()):
        return None
    out = pick.track.out
    middle_km, reach_km = scene.random.uniform(0, out.along_km[-1]), scene.random.uniform(0.6, 2.5)
    first, middle, last = np.minimum(
        np.searchsorted(out.along_km, middle_km + reach_km * np.array([-1, 0, 1])), out.last
    ).tolist()
    choose = scene.needy_point if scene.random.random() < 0.75 else scene.busy_point
    via_km = choose(scene.maker.point_km[out.stops[middle]], 0.2, 0.6 * reach_km)
    if via_km is None or first == last:
        return None
    return scene.change([pick], [scene.maker.rerouted(pick.track, first, last, via_km)])


def thin_stops(scene: Scene) -> Change | None:
    if not (pick := scene.pick()):
        return None
    runs = (_thinned(scene, pick, run) for run in (pick.track.out, pick.track.back))
    return scene.change([pick], [Track(*runs)])


def _thinned(scene: Scene, pick: Pick, run: Run) -> Run:
    """Without stops that delay more than they serve, while the gaps stay near the spacing."""
    using, on_board = scene.riders_at(pick, run)
    # A minute of a bus is worth as much as a minute of `bus_hr` riders.
    roads, buses_as_riders = scene.workshop.roads, scene.pricing.bus_hr * pick.line.per_hr
    saved_min = roads.paces.stop_min * (on_board + buses_as_riders)
    promise_min = saved_min - using * LOST_STOP_MIN * scene.random.uniform(0.1, 1)
    widest_km = scene.maker.spacing_km * scene.random.uniform(1, 1.5)
    kept = list(range(len(run.stops)))
    for call in np.argsort(-promise_min, kind="stable").tolist():
        if 0 < call < run.last and promise_min[call] > 0:
            place = kept.index(call)
            before, after = kept[place - 1], kept[place + 1]
            is_run_today = (run.stops[before], run.stops[after]) in roads.todays_hops
            if is_run_today or run.along_km[after] - run.along_km[before] <= widest_km:
                del kept[place]
    return scene.maker.skipping(run, set(range(run.last)) - set(kept))


def add_stops(scene: Scene) -> Change | None:
    """On a hop that passes riders by."""
    if not (pick := scene.pick()):
        return None
    out, maker = pick.track.out, scene.maker
    gaps_km = np.array(out.hop_km)
    if (hop := scene.one_of(gaps_km * (gaps_km > 1.6 * maker.spacing_km))) is None:
        return None
    return scene.change([pick], [maker.rerouted(pick.track, hop, hop + 1, None)])


def simplify(scene: Scene) -> Change | None:
    """A route with variants becomes its main one; any line comes back the way that it went."""
    clutter = np.array([line.form.clutter_buses for line in scene.lines])
    if not (pick := scene.pick((clutter - clutter.min() + 0.02) * scene.mine)):
        return None
    if pick.line.form.today and scene.random.random() < 0.5:
        return scene.change([pick], [pick.track])
    return scene.change([pick], [scene.maker.with_return(pick.track.out)])
