"""A plan's changes to today, each with what it is worth and who loses by it."""

import numpy as np

from demand.arrays import Floats
from optimizer.interruption import check_in
from optimizer.lines.search import change_kinds
from optimizer.lines.search.context import SearchContext
from optimizer.lines.search.lines import SearchLine
from optimizer.lines.search.replacements import Replacement, replacements_of
from optimizer.lines.search.scoring import Pricing, Ride, SampleRider
from optimizer.problem.objective import Objective
from optimizer.result.schema import PlanChange
from transit.changes import NOTICED_MIN
from transit.network import Route
from transit.riding.sample import Sample

DESTINATIONS = 384
NEIGHBOURHOOD_KM = 0.5


def list_changes(
    context: SearchContext, objective: Objective, routes: dict[SearchLine, Route]
) -> list[PlanChange]:
    """Each is undone alone, on the reported market, with its buses going to or from the rest."""
    lines = list(routes)
    engine = context.engine_on(context.period.market)
    rider = SampleRider(context, Sample(engine, DESTINATIONS, np.random.default_rng(0)))
    ride = rider.ride(lines)
    pricing = Pricing(context, objective, ride)

    replacements = replacements_of(context, lines, as_recorded=context.counts_changes)
    for line, planned in routes.items():
        todays_id = line.alignment.today
        if todays_id and change_kinds.has_new_headway(context.todays[todays_id], planned):
            todays = [context.todays_lines[todays_id]]
            replacements.append(Replacement(line, todays, np.ones(1), np.ones(1)))
    changes = []
    for replacement in replacements:
        check_in()
        undone = [line for line in lines if line is not replacement.line] + replacement.routes
        without = rider.ride(undone) if undone else ride
        route = routes[replacement.line] if replacement.line else None
        loss_min = rider.sample.by_pair(ride.sampled.trip_min - without.sampled.trip_min)
        losing = rider.sample.trips * (loss_min > NOTICED_MIN)
        kind, values = change_kinds.describe(context, replacement, route)
        changes.append(
            PlanChange(
                kind=kind,
                values=values,
                line=route.id if route else None,
                todays_routes=[line.alignment.today for line in replacement.routes],
                saves_hr=_priced_hr(pricing, without) - _priced_hr(pricing, ride),
                buses_change=_buses(lines) - _buses(undone),
                gaining_trips_per_hour=float(rider.sample.trips[loss_min < -NOTICED_MIN].sum()),
                losing_trips_per_hour=float(losing.sum()),
                mean_loss_min=float((losing * loss_min).sum() / (losing.sum() or 1)),
                losers_near=_worst_place(context, rider.sample, losing * loss_min),
            )
        )
    return sorted(changes, key=lambda change: -change.saves_hr)


def _buses(lines: list[SearchLine]) -> float:
    return sum(line.per_hr * line.alignment.rates["buses_in_service"] for line in lines)


def _priced_hr(pricing: Pricing, ride: Ride) -> float:
    return float(ride.sampled.weighted_min / 60 + pricing.departure_hr(ride.lines) @ ride.per_hr)


def _worst_place(context: SearchContext, sample: Sample, lost_min: Floats) -> str | None:
    if not lost_min.any():
        return None
    by_point = np.concatenate([lost_min.sum(axis=1), lost_min.sum(axis=0)])
    point_km = np.concatenate([sample.origin_km, sample.destination_km])
    _, square = np.unique((point_km // NEIGHBOURHOOD_KM) @ [1, 1j], return_inverse=True)
    worst = (by_point * (square == np.bincount(square, by_point).argmax())).argmax()
    place_km = context.roads.to_km(context.period.market.to_map(point_km[[worst]]))[0]
    return context.roads.sites.stops.names[context.roads.sites.near(place_km, 1e-6)[0]]
