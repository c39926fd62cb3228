"""Everything that a result says of one period."""

from dataclasses import dataclass, replace

from optimizer.assess.against_today import retimed_routes
from optimizer.assess.networks import change_map, describe
from optimizer.assess.people import people_figures
from optimizer.notices import Notice, remark
from optimizer.problem.period import PeriodProblem
from optimizer.result import schema
from optimizer.result.schema.people import PeopleFigures
from transit.evaluation import Evaluation, TimetableFigures, evaluate
from transit.network import Network
from transit.people.population import NobodyInsideError
from transit.ridership import CHOICE, Ridership
from transit.running import Usage
from transit.timetable.periods import PeriodTimetables


@dataclass(frozen=True)
class PeriodFigures:
    """`built` is None where no plan was found, and `today` where there is no feed."""

    built: schema.Built | None
    today: schema.Built | None
    against_today: schema.AgainstToday | None
    feed: schema.FeedUsed | None
    people: PeopleFigures | None
    notices: list[Notice]


@dataclass(frozen=True)
class PeriodService:
    """A period's network, with what its buses take and its timetables, if it has any."""

    network: Network
    usage: Usage
    timetables: PeriodTimetables | None


def figures_of(
    period: PeriodProblem,
    today: PeriodService | None,
    plan: tuple[PeriodService, Ridership] | None,
    grid_places: dict[str, schema.GridPlace],
) -> PeriodFigures:
    area = period.site.area
    built = todays = against_today = feed = people = None
    notices = []
    if today:
        todays = describe(today.network, _evaluation(period, today, period.todays_ridership), area)
        feed = _feed_used(period)
    if plan:
        service, ridership = plan
        network = service.network.without_idle_stops()
        service = replace(service, network=network)
        if ridership.rules == CHOICE:
            ridership = _ridden_by_choice(period, network, ridership)
        built = describe(network, _evaluation(period, service, ridership), area, grid_places)
        after = None
        if todays and not period.scenario.method.is_today:
            after = _ridden_by_choice(period, network, ridership)
            against_today = _against_today(period, service, after, todays)
        if period.city.people and area.centre:
            try:
                people = people_figures(period, network, after)
            except NobodyInsideError as error:
                notices.append(remark(str(error)))
    return PeriodFigures(built, todays, against_today, feed, people, notices)


def _feed_used(period: PeriodProblem) -> schema.FeedUsed:
    assert period.today
    return schema.FeedUsed(
        names=[source.name for source in period.city.feeds],
        date=period.today.date.isoformat(),
        hours=str(period.today.hours),
        time_zone=period.today.time_zone,
        hubs=[schema.HubFound(**vars(hub)) for hub in period.today.hubs],
    )


def _evaluation(period: PeriodProblem, service: PeriodService, ridership: Ridership) -> Evaluation:
    """With no feed, the buses and the cost stay those of whole buses on each line."""
    network, timetables = service.network, service.timetables
    in_blocks = service.usage if period.today else None
    found = evaluate(network, ridership, period.costing, in_blocks=in_blocks)
    if timetables is None:
        return found
    figures = found.figures.model_copy(update={"timetable": _timetable_figures(period, timetables)})
    routes = found.routes
    if in_blocks:
        routes = [
            line.model_copy(update={"buses": timetables.buses_on(route.id)})
            for line, route in zip(routes, network.routes, strict=True)
        ]
    return replace(found, figures=figures, routes=routes)


def _timetable_figures(period: PeriodProblem, timetables: PeriodTimetables) -> TimetableFigures:
    rules = period.scenario.riding_rules
    minutes, use = timetables.minutes(period.market, rules), timetables.use
    return TimetableFigures(
        weighted_min=minutes.weighted_min / period.market.total,
        weighted_min_planned=minutes.planned_min / period.market.total,
        blocks=use.blocks,
        bus_hr=use.bus_hr,
        driving_hr=use.driving_hr,
        layover_percent=None if timetables.rest_share is None else 100 * timetables.rest_share,
        deadhead_hr=use.deadhead_hr,
        deadhead_km=use.deadhead_km,
        peak_load=timetables.peak_load(period.market, rules) if period.is_busiest else None,
    )


def saving_percent(after_min: float | None, before_min: float | None) -> float | None:
    return (
        None
        if after_min is None or before_min is None
        else 100 * (1 - after_min / (before_min or 1))
    )


def _ridden_by_choice(period: PeriodProblem, network: Network, known: Ridership) -> Ridership:
    """The ride that is `known` will do if it has each trip's real minutes."""
    if known.trip_times and known.trip_times.real_min is not None:
        return known
    return period.ride(network)


def _against_today(
    period: PeriodProblem, plan: PeriodService, after: Ridership, today: schema.Built
) -> schema.AgainstToday:
    before, figures = period.todays_ridership, _evaluation(period, plan, after).figures
    assert before.trip_times
    assert after.trip_times
    saving = by_frequencies = 100 * (1 - after.weighted_min / (before.weighted_min or 1))
    planned = None
    if (timed := figures.timetable) and today.timetable:
        saving = saving_percent(timed.weighted_min, today.timetable.weighted_min) or 0
        planned = saving_percent(timed.weighted_min_planned, today.timetable.weighted_min_planned)
    return schema.AgainstToday(
        plan=figures,
        saving_percent=saving,
        saving_planned_percent=planned,
        saving_by_frequencies_percent=by_frequencies,
        trips=change_map(period.market, before.trip_times, after.trip_times, period.site.area),
        retimed_routes=retimed_routes(period, plan.network, before, after),
    )


def trip_account(period: PeriodProblem, ridden: schema.Built | None) -> schema.TripAccount:
    """With no network at all, no trip of the market is served."""
    total, outside = period.trips_per_hour, period.market.outside_trips
    walked = ridden.walked_trips_per_hour if ridden else 0.0
    unserved = ridden.unserved_trips_per_hour if ridden else total - outside
    return schema.TripAccount(
        trips_per_hour=total,
        riding_trips_per_hour=max(total - outside - walked - unserved, 0.0),
        walked_trips_per_hour=walked,
        outside_trips_per_hour=outside,
        unserved_trips_per_hour=unserved,
    )
