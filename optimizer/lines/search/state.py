"""What the last ride says about where a change may pay, and chances weighted by it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from demand.arrays import Floats
from optimizer.lines.search.context import SearchContext
from optimizer.lines.search.lines import Change, SearchLine
from optimizer.lines.search.scoring import STRANDING_ROOM, Pricing, Ride, SampleRider
from transit.roads.paths import RoadPath, Run

# A line may gain this much knot in one change, if that pays. Most changes with more are accidents.
MOST_NEW_KNOT_KM = 0.3
TWIN_KM = 0.35


@dataclass(frozen=True, eq=False)
class Pick:
    """A line that has a path, facing either way, and its number among the ride's lines."""

    number: int
    line: SearchLine
    path: RoadPath

    def reversed(self) -> "Pick":
        return Pick(self.number, self.line, self.path.reversed())


class Needs:
    """Trips that take far longer than their distance explains, and the places where they end."""

    def __init__(self, rider: SampleRider, ride: Ride, pricing: Pricing) -> None:
        sample, context = rider.sample, rider.context
        trip_min = sample.by_pair(ride.sampled.trip_min)
        straight_km = cdist(sample.origin_km, sample.destination_km)
        usual_min_per_km = (sample.trips * trip_min).sum() / (
            (sample.trips * straight_km).sum() + 1e-9
        )
        lost_min = sample.trips * np.maximum(trip_min - 0.5 * usual_min_per_km * straight_km, 0)
        if ride.stranded_share > STRANDING_ROOM * pricing.most_stranded:
            stranded = sample.by_pair(rider.served_today) * (trip_min >= sample.rules.give_up_min)
            lost_min += stranded * lost_min.sum() / stranded.sum()

        market = context.engine(0).market
        points = market.to_map(np.concatenate([sample.origin_km, sample.destination_km]))
        self.point_km, self.origins = context.roads.to_km(points), len(sample.origin_km)
        served = KDTree(context.point_km[ride.sampled.graph.network_stop])
        walk_km, _ = served.query(self.point_km)
        self.by_point = np.concatenate([lost_min.sum(axis=1), lost_min.sum(axis=0)])
        self.by_point *= 0.2 + np.minimum(walk_km, 1.2)
        self.by_pair = lost_min * (straight_km > 1.5)


class SearchState:
    """`mine` is by line: 1 for those that this task may change."""

    def __init__(
        self,
        context: SearchContext,
        ride: Ride,
        pricing: Pricing,
        needs: Needs,
        spare: list[SearchLine],
        mine: Floats,
        random: np.random.Generator,
    ) -> None:
        self.context, self.maker, self.ride, self.pricing = context, context.maker, ride, pricing
        self.lines, self.needs, self.spare, self.mine = ride.lines, needs, spare, mine
        self.random = random

    def follow(self, change: Change) -> None:
        """Each new line takes the place of one it replaces, and is taken to have its riders."""
        lines, mine, added = list(self.lines), self.mine.copy(), list(change.added)
        for number, line in enumerate(self.lines):
            if line.alignment.key in change.removed:
                lines[number], mine[number] = (added.pop(), 1) if added else (line, 0)
        self.lines, self.mine = lines, mine

    def one_of(self, weights: Floats) -> int | None:
        running = np.cumsum(weights)
        if not len(running) or not running[-1] > 0:
            return None
        return int(np.searchsorted(running, self.random.random() * running[-1], "right"))

    @cached_property
    def cost_hr(self) -> Floats:
        return self.pricing.departure_hr(self.lines) * self.ride.per_hr

    @cached_property
    def has_path(self) -> Floats:
        return np.array([line.alignment.path is not None for line in self.lines], float)

    def pick(self, weights: Floats | None = None) -> Pick | None:
        """A line with more buses has more to win, but every line gets its turn."""
        weights = np.sqrt(self.cost_hr) if weights is None else weights
        if (number := self.one_of(weights * self.has_path * self.mine)) is None:
            return None
        line = self.lines[number]
        assert line.alignment.path
        pick = Pick(number, line, line.alignment.path)
        return pick.reversed() if self.random.random() < 0.5 else pick

    def needy_point(self, near_km: Floats, least_km: float, most_km: float) -> Floats | None:
        away_km = np.linalg.norm(self.needs.point_km - near_km, axis=1)
        is_in_range = (away_km >= least_km) & (away_km <= most_km)
        point = self.one_of(self.needs.by_point * is_in_range / (0.5 + away_km))
        return None if point is None else self.needs.point_km[point]

    @cached_property
    def unserved(self) -> tuple[Floats, Floats] | None:
        """For a limit that is missed: the points where a stop would help, and their weights."""
        context, network = self.context, self.context.network_with(self.lines)
        for limit in context.limits if self.ride.shortfall else ():
            if limit.shortfall(network) and (found := limit.unserved(network)):
                return context.roads.to_km(found[0]), found[1]
        return None

    def busy_point(self, near_km: Floats, least_km: float, most_km: float) -> Floats | None:
        """A stop where many board, to change buses at."""
        sampled = self.ride.sampled
        stop_km = self.context.point_km[sampled.graph.network_stop]
        away_km = np.linalg.norm(stop_km - near_km, axis=1)
        boardings = np.bincount(sampled.graph.stop, sampled.tally.boardings, len(stop_km))
        stop = self.one_of(boardings * (away_km >= least_km) * (away_km <= most_km))
        return None if stop is None else stop_km[stop]

    def riders_at(self, pick: Pick, run: Run) -> tuple[Floats, Floats]:
        """By call: those who board or alight, and those on board as it leaves."""
        sampled, calls = self.ride.sampled, self.ride.calls_of(pick.number)
        stop = sampled.graph.network_stop[sampled.graph.stop[calls]]
        is_at = stop == np.array(run.stops)[:, None]
        using = is_at @ (sampled.tally.boardings[calls] + sampled.tally.alightings[calls])
        return using, is_at @ sampled.loads[calls]

    @cached_property
    def _stops_by_line(self) -> tuple[KDTree, np.ndarray]:
        points = [self.context.points_km(line) for line in self.lines]
        owner = np.repeat(np.arange(len(points)), [len(stops) for stops in points])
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

    def _outline(self, line: SearchLine) -> Floats:
        """A few points at even steps along it."""
        pattern = line.alignment.route.main_pattern
        along_km = np.append(0, pattern.hop_km.cumsum())
        marks_km = along_km[-1] * np.array([0, 0.25, 0.5, 0.75, 1])
        sides = self.context.point_km[pattern.stops].T
        return np.column_stack([np.interp(marks_km, along_km, side) for side in sides])

    def _has_twin(self, line: SearchLine, leaving: list[SearchLine]) -> bool:
        """Riders would take two such for one line, at a headway that is on no menu."""
        outline = self._outline(line)
        apart_km = np.minimum(
            *(
                np.abs(self._outlines - facing).max(axis=(1, 2))
                for facing in (outline, outline[::-1])
            )
        )
        twins = (self.lines[number] for number in np.flatnonzero(apart_km < TWIN_KM))
        return any(twin not in leaving and not twin.alignment.today for twin in twins)

    def _line_on(self, path: RoadPath | None, per_hr: float) -> SearchLine | None:
        line = self.context.line_on(path, per_hr)
        todays = line and self.context.todays_by_way.get(line.alignment.key)
        return todays.at(per_hr) if todays else line

    def change(self, picks: list[Pick], paths: list[RoadPath | None]) -> Change | None:
        """The picked lines give way to lines on the paths, at about their frequencies."""
        old = [pick.line for pick in picks]
        per_hr = float(np.mean([line.per_hr for line in old] or np.median(self.ride.per_hr)))
        new = [line for path in paths if (line := self._line_on(path, per_hr))]
        new_knot_km = sum(line.alignment.knot_km for line in new) - sum(
            line.alignment.knot_km for line in old
        )
        if len(new) < len(paths) or new_knot_km > MOST_NEW_KNOT_KM:
            return None
        if any(self._has_twin(line, old) for line in new):
            return None
        replaces = tuple(route for line in old for route in line.replaces)
        added = tuple(SearchLine(line.alignment, line.per_hr, replaces) for line in new)
        return Change(tuple(line.alignment.key for line in old), added)
