"""A plan's changes to today, each with what it is worth and who loses by it."""

import numpy as np

from demand.arrays import Floats
from optimizer.interruption import check_in
from optimizer.lines.search import change_kinds as telling
from optimizer.lines.search.context import Workshop
from optimizer.lines.search.finishing import Finished
from optimizer.lines.search.lines import Line
from optimizer.lines.search.replacements import Kin
from optimizer.lines.search.scoring import Pricing, Ride, Rider
from optimizer.problem.objective import Aim
from optimizer.result.schema import PlanChange
from transit.changes import NOTICED_MIN
from transit.riding.sample import Sample

DESTINATIONS = 384
NEIGHBOURHOOD_KM = 0.5


def list_changes(workshop: Workshop, aim: Aim, plan: Finished, kin: list[Kin]) -> list[PlanChange]:
    """Each is undone alone, on the reported market, with its buses going to or from the rest."""
    case = workshop.case
    engine = workshop.engine_on(case.market)
    rider = Rider(workshop, Sample(engine, DESTINATIONS, np.random.default_rng(0)))
    ride = rider.ride(plan.lines)
    pricing = Pricing(workshop, aim, ride)
    routes = dict(zip(plan.lines, plan.tuned.verdict.network.routes, strict=False))

    retimed = [
        Kin(line, [workshop.todays_lines[line.form.today]], np.ones(1), np.ones(1))
        for line in plan.lines
        if line.form.today and telling.is_retimed(workshop.todays[line.form.today], routes[line])
    ]
    changes = []
    for own in kin + retimed:
        check_in()
        undone = [line for line in plan.lines if line is not own.line] + own.routes
        without = rider.ride(undone) if undone else ride
        route = routes[own.line] if own.line else None
        loss_min = rider.sample.by_pair(ride.glance.trip_min - without.glance.trip_min)
        losing = rider.sample.trips * (loss_min > NOTICED_MIN)
        kind, text = telling.told(workshop, own, route)
        changes.append(
            PlanChange(
                kind=kind,
                text=text,
                line=route.id if route else None,
                todays_routes=[line.form.today for line in own.routes],
                saves_hr=_priced_hr(pricing, without) - _priced_hr(pricing, ride),
                buses_change=_buses(plan.lines) - _buses(undone),
                gaining_trips_per_hour=float(rider.sample.trips[loss_min < -NOTICED_MIN].sum()),
                losing_trips_per_hour=float(losing.sum()),
                mean_loss_min=float((losing * loss_min).sum() / (losing.sum() or 1)),
                losers_near=_worst_place(workshop, rider.sample, losing * loss_min),
            )
        )
    return sorted(changes, key=lambda change: -change.saves_hr)


def _buses(lines: list[Line]) -> float:
    return sum(line.per_hr * line.form.rates["buses_in_service"] for line in lines)


def _priced_hr(pricing: Pricing, ride: Ride) -> float:
    return float(ride.glance.weighted_min / 60 + pricing.departure_hr(ride.lines) @ ride.per_hr)


def _worst_place(workshop: Workshop, sample: Sample, lost_min: Floats) -> str | None:
    if not lost_min.any():
        return None
    by_point = np.concatenate([lost_min.sum(axis=1), lost_min.sum(axis=0)])
    point_km = np.concatenate([sample.origin_km, sample.destination_km])
    _, square = np.unique((point_km // NEIGHBOURHOOD_KM) @ [1, 1j], return_inverse=True)
    worst = (by_point * (square == np.bincount(square, by_point).argmax())).argmax()
    place_km = workshop.roads.to_km(workshop.case.market.to_map(point_km[[worst]]))[0]
    return workshop.roads.sites.stops.names[workshop.roads.sites.near(place_km, 1e-6)[0]]
