"""Fit trips to an agency's counts. docs/methods/fit.md has the method."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from demand.arrays import Floats
from demand.counts.model import BY_CODE, BY_ID, Boardings
from demand.errors import InputError
from demand.flows import Flows
from demand.people import People
from transit.counts.bands import CountedBand, bands_of
from transit.counts.fitted import Band, FittedDemand
from transit.counts.judging import FOLDS, Judge, errors_of
from transit.counts.matching import matched_routes, matched_stops
from transit.counts.quality import FitQuality, verdict_of
from transit.counts.scaling import ROUNDS, Scaler
from transit.counts.seeds import Seed, seed_of
from transit.counts.targets import targets_of
from transit.gtfs.feed import Feed
from transit.gtfs.service import service_in, service_of
from transit.hours import WHOLE_DAY, Hours
from transit.network import Network
from transit.periods import DAY_LABELS
from transit.riding.rules import RidingRules
from transit.streets.model import Streets


@dataclass(frozen=True)
class FitInputs:
    """With no `given` trips or people, the fit starts from today's service alone."""

    counts: Boardings
    feeds: tuple[Feed, ...]
    date: datetime.date
    design_hours: Hours
    rules: RidingRules
    given: Flows | People | None = None
    streets: Streets | None = None


def fit_demand(
    inputs: FitInputs, progress: Callable[[float, str], None] = lambda share, step: None
) -> FittedDemand:
    counted = bands_of(inputs.counts, inputs.feeds, inputs.date, inputs.design_hours)
    networks = {
        band: service_in(inputs.feeds, inputs.date, band.period).network for band in counted
    }
    counted = [band for band in counted if networks[band].routes]
    if not counted:
        raise InputError("The feed has no service on the days and in the hours that were counted.")
    whole_day = service_of(inputs.feeds, inputs.date, WHOLE_DAY).network
    seed = seed_of(whole_day, inputs.rules.reach_km, inputs.given, inputs.streets)
    steps = _Steps(progress, ROUNDS * (len(counted) + 2 * FOLDS))
    judged = max(counted, key=lambda band: (band.kind == counted[0].kind, _in_design(band, inputs)))

    trips, riders = {}, {}
    for band in [judged, *(band for band in counted if band is not judged)]:
        steps.name = f"Fitting {_label(band)}"
        fit = _BandFit(inputs, seed, band, networks[band], steps.take)
        trips[band] = fit.trips.astype(np.float32)
        riders[band] = fit.scaler.riders(fit.trips)
        if band is judged:
            steps.name = "Testing on counts that are held out"
            quality = fit.quality(counted)
    bands = tuple(
        Band(band.kind, trips[band], band.by_minute, riders[band], band.is_assumed)
        for band in counted
        if band.by_minute is not None
    )
    design = _design_trips(seed, judged, trips[judged], inputs)
    return FittedDemand(seed.spots, design.astype(np.float32), bands, quality)


@dataclass
class _Steps:
    progress: Callable[[float, str], None]
    count: int
    name: str = ""
    taken: int = 0

    def take(self) -> None:
        self.taken += 1
        self.progress(self.taken / self.count, self.name)


def _label(band: CountedBand) -> str:
    day = DAY_LABELS[band.kind]
    return day if band.is_whole_day else f"{day}, {band.hours}"


def _in_design(band: CountedBand, inputs: FitInputs) -> float:
    """Its boardings in the design hours."""
    hours = inputs.design_hours
    share = 1 if band.by_minute is None else band.by_minute[hours.start_min : hours.end_min].sum()
    return float(share * band.rows.ons.sum())


def _design_trips(seed: Seed, band: CountedBand, trips: np.ndarray, inputs: FitInputs) -> Floats:
    if band.by_minute is None:
        return trips
    per_hr = _in_design(band, inputs) / band.rows.ons.sum() / inputs.design_hours.length_hr
    if not per_hr:
        raise InputError(f"No boardings were counted in the design hours, {inputs.design_hours}.")
    if not band.is_whole_day:
        return per_hr * trips
    # A day's trips go both ways alike. In the design hour, they lean the way that the seed's do.
    return per_hr * trips * 2 * seed.start / np.maximum(seed.start + seed.start.T, 1e-300)


class _BandFit:
    def __init__(
        self,
        inputs: FitInputs,
        seed: Seed,
        band: CountedBand,
        network: Network,
        after_round: Callable[[], None],
    ) -> None:
        self.inputs, self.seed, self.band, self.network = inputs, seed, band, network
        self.targets = targets_of(inputs.counts, band.rows, inputs.feeds, network)
        self.scaler = scaler = Scaler(
            seed, network, inputs.rules, is_two_way=band.is_whole_day, after_round=after_round
        )
        self.trips = scaler.fitted(self.targets)

    def quality(self, bands: list[CountedBand]) -> FitQuality:
        targets, scaler, counted = self.targets, self.scaler, float(self.band.rows.ons.sum())
        judge = Judge(scaler, targets, self.trips)
        routes, stops = judge.routes(), judge.squares(self.network)
        by_route, by_stop = errors_of(routes), errors_of(stops)
        return FitQuality(
            seed=self.seed.kind,
            verdict=verdict_of(by_route, by_stop),
            judged_on=_label(self.band),
            counted_boardings=counted,
            boardings_per_trip=scaler.modelled(self.trips).ons.sum() / scaler.riders(self.trips),
            unused_percent=max(100 * (1 - targets.ons.sum() / counted), 0),
            unmatched_percent=100 * self._unmatched_boardings() / counted,
            has_alightings=targets.has_offs,
            is_by_hour=self.band.by_minute is not None and not self.band.is_whole_day,
            days=list(dict.fromkeys(band.kind for band in bands)),
            counts_year=self.inputs.counts.year,
            feed_year=self.inputs.date.year,
            by_route=by_route,
            by_stop=by_stop,
            routes=routes,
            stops=stops,
        )

    def _unmatched_boardings(self) -> float:
        """Those whose route, or whose stop's id, the feeds do not have."""
        counts, feeds, rows = self.inputs.counts, self.inputs.feeds, self.band.rows
        routes = matched_routes(counts, (route for feed in feeds for route in feed.routes))
        ways = matched_stops(counts, feeds).by
        has_keys = any(by in (BY_ID, BY_CODE) for by in ways)
        lacks_stop = [not by or (has_keys and by not in (BY_ID, BY_CODE)) for by in ways]
        lacks_route = [not group for group in routes]
        is_lost = (
            np.array([*lacks_stop, False])[rows.stop] | np.array([*lacks_route, False])[rows.route]
        )
        return float(rows.ons[is_lost].sum())
