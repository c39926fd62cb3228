"""What the last ride says about where a change may pay, and chances weighted by it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from demand.arrays import Floats
from optimizer.lines.search.context import Workshop
from optimizer.lines.search.lines import Change, Line
from optimizer.lines.search.scoring import STRANDING_ROOM, Pricing, Ride, Rider
from transit.roads.tracks import Run, Track

# A line may gain this much knot in one change, if that pays. Most changes with more are accidents.
MOST_NEW_KNOT_KM = 0.3
TWIN_KM = 0.35


@dataclass(frozen=True, eq=False)
class Pick:
    """A line that has a track, facing either way, and its number among the ride's lines."""

    number: int
    line: Line
    track: Track

    def reversed(self) -> "Pick":
        return Pick(self.number, self.line, self.track.reversed())


class Needs:
    """Trips that take far longer than their distance explains, and the places where they end."""

    def __init__(self, rider: Rider, ride: Ride, pricing: Pricing) -> None:
        sample, workshop = rider.sample, rider.workshop
        trip_min = sample.by_pair(ride.glance.trip_min)
        straight_km = cdist(sample.origin_km, sample.destination_km)
        usual_min_per_km = (sample.trips * trip_min).sum() / (
            (sample.trips * straight_km).sum() + 1e-9
        )
        lost_min = sample.trips * np.maximum(trip_min - 0.5 * usual_min_per_km * straight_km, 0)
        if ride.stranded_share > STRANDING_ROOM * pricing.most_stranded:
            stranded = sample.by_pair(rider.served_today) * (trip_min >= sample.rules.give_up_min)
            lost_min += stranded * lost_min.sum() / stranded.sum()

        market = workshop.engine(0).market
        points = market.to_map(np.concatenate([sample.origin_km, sample.destination_km]))
        self.point_km, self.origins = workshop.roads.to_km(points), len(sample.origin_km)
        served = KDTree(workshop.point_km[ride.glance.graph.network_stop])
        walk_km, _ = served.query(self.point_km)
        self.by_point = np.concatenate([lost_min.sum(axis=1), lost_min.sum(axis=0)])
        self.by_point *= 0.2 + np.minimum(walk_km, 1.2)
        self.by_pair = lost_min * (straight_km > 1.5)


class Scene:
    """`mine` is by line: those that this search should mostly work on."""

    def __init__(
        self,
        workshop: Workshop,
        ride: Ride,
        pricing: Pricing,
        needs: Needs,
        spare: list[Line],
        mine: Floats,
        random: np.random.Generator,
    ) -> None:
        self.workshop, self.maker, self.ride, self.pricing = workshop, workshop.maker, ride, pricing
        self.lines, self.needs, self.spare, self.mine = ride.lines, needs, spare, mine
        self.random = random

    def one_of(self, weights: Floats) -> int | None:
        running = np.cumsum(weights)
        if not len(running) or not running[-1] > 0:
            return None
        return int(np.searchsorted(running, self.random.random() * running[-1], "right"))

    @cached_property
    def cost_hr(self) -> Floats:
        return self.pricing.departure_hr(self.lines) * self.ride.per_hr

    @cached_property
    def has_track(self) -> Floats:
        return np.array([line.form.track is not None for line in self.lines], float)

    def pick(self, weights: Floats | None = None) -> Pick | None:
        """A line with more buses has more to win, but every line gets its turn."""
        weights = np.sqrt(self.cost_hr) * self.mine if weights is None else weights
        if (number := self.one_of(weights * self.has_track)) is None:
            return None
        line = self.lines[number]
        assert line.form.track
        pick = Pick(number, line, line.form.track)
        return pick.reversed() if self.random.random() < 0.5 else pick

    def needy_point(self, near_km: Floats, least_km: float, most_km: float) -> Floats | None:
        away_km = np.linalg.norm(self.needs.point_km - near_km, axis=1)
        is_in_range = (away_km >= least_km) & (away_km <= most_km)
        point = self.one_of(self.needs.by_point * is_in_range / (0.5 + away_km))
        return None if point is None else self.needs.point_km[point]

    def busy_point(self, near_km: Floats, least_km: float, most_km: float) -> Floats | None:
        """A stop where many board, to change buses at."""
        glance = self.ride.glance
        stop_km = self.workshop.point_km[glance.graph.network_stop]
        away_km = np.linalg.norm(stop_km - near_km, axis=1)
        boardings = np.bincount(glance.graph.stop, glance.tally.boardings, len(stop_km))
        stop = self.one_of(boardings * (away_km >= least_km) * (away_km <= most_km))
        return None if stop is None else stop_km[stop]

    def riders_at(self, pick: Pick, run: Run) -> tuple[Floats, Floats]:
        """By call: those who board or alight, and those on board as it leaves."""
        glance, calls = self.ride.glance, self.ride.calls_of(pick.number)
        stop = glance.graph.network_stop[glance.graph.stop[calls]]
        is_at = stop == np.array(run.stops)[:, None]
        using = is_at @ (glance.tally.boardings[calls] + glance.tally.alightings[calls])
        return using, is_at @ glance.loads[calls]

    @cached_property
    def _stops_by_line(self) -> tuple[KDTree, np.ndarray]:
        points = [self.workshop.points_km(line) for line in self.lines]
        owner = np.repeat(np.arange(len(points)), [len(own) for own in points])
        return KDTree(np.concatenate(points), balanced_tree=False), owner

    def passing(self, point_km: Floats, within_km: float) -> Floats:
        """By line: 1 for those with a stop this near."""
        tree, owner = self._stops_by_line
        weights = np.zeros(len(self.lines))
        weights[owner[tree.query_ball_point(point_km, within_km)]] = 1
        return weights

    @cached_property
    def _outlines(self) -> Floats:
        return np.array([self._outline(line) for line in self.lines])

    def _outline(self, line: Line) -> Floats:
        """A few points at even steps along it."""
        pattern = line.form.route.main_pattern
        along_km = np.append(0, pattern.hop_km.cumsum())
        marks_km = along_km[-1] * np.array([0, 0.25, 0.5, 0.75, 1])
        sides = self.workshop.point_km[pattern.stops].T
        return np.column_stack([np.interp(marks_km, along_km, side) for side in sides])

    def _has_twin(self, line: Line, leaving: list[Line]) -> bool:
        """Riders would take two such for one line, at a headway that is on no menu."""
        outline = self._outline(line)
        apart_km = np.minimum(
            *(np.abs(self._outlines - own).max(axis=(1, 2)) for own in (outline, outline[::-1]))
        )
        twins = (self.lines[number] for number in np.flatnonzero(apart_km < TWIN_KM))
        return any(twin not in leaving and not twin.form.today for twin in twins)

    def change(self, picks: list[Pick], tracks: list[Track | None]) -> Change | None:
        """The picked lines give way to lines on the tracks, at about their frequencies."""
        old = [pick.line for pick in picks]
        per_hr = float(np.mean([line.per_hr for line in old] or np.median(self.ride.per_hr)))
        new = [line for track in tracks if (line := self.workshop.line_on(track, per_hr))]
        new_knot_km = sum(own.form.knot_km for own in new) - sum(own.form.knot_km for own in old)
        if len(new) < len(tracks) or new_knot_km > MOST_NEW_KNOT_KM:
            return None
        if any(self._has_twin(line, old) for line in new):
            return None
        replaces = tuple(route for line in old for route in line.replaces)
        added = tuple(Line(line.form, line.per_hr, replaces) for line in new)
        return Change(tuple(line.form.key for line in old), added)
