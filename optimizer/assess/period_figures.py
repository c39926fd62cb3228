"""Everything that a result says of one period."""

from dataclasses import dataclass

from optimizer.assess.against_today import retimed_routes
from optimizer.assess.assessment import Outcome
from optimizer.assess.networks import change_map, describe
from optimizer.assess.people import people_figures
from optimizer.notices import Notice, remark
from optimizer.problem.period import PeriodProblem
from optimizer.result import schema
from optimizer.result.schema.people import PeopleFigures
from transit.evaluation import evaluate
from transit.network import Network
from transit.people.population import NobodyInsideError
from transit.ridership import CHOICE, Ridership


@dataclass(frozen=True)
class PeriodFigures:
    """`built` is None where no plan was found, and `today` where there is no feed."""

    built: schema.Built | None
    today: schema.Built | None
    against_today: schema.AgainstToday | None
    feed: schema.FeedUsed | None
    people: PeopleFigures | None
    notices: list[Notice]


def figures_of(
    period: PeriodProblem, outcome: Outcome | None, grid_places: dict[str, schema.GridPlace]
) -> PeriodFigures:
    area, costing = period.site.area, period.costing
    built = today = against_today = feed = people = None
    notices = []
    if period.today:
        network = period.today.network
        today = describe(network, evaluate(network, period.todays_ridership, costing), area)
        feed = schema.FeedUsed(
            names=[source.name for source in period.city.feeds],
            date=period.today.date.isoformat(),
            hours=str(period.today.hours),
            time_zone=period.today.time_zone,
        )
    if outcome:
        network = outcome.network.without_idle_stops()
        ridership = outcome.ridership
        if ridership.rules == CHOICE:
            ridership = _ridden_by_choice(period, network, ridership)
        built = describe(network, evaluate(network, ridership, costing), area, grid_places)
        after = None
        if period.today and not period.scenario.method.is_today:
            after = _ridden_by_choice(period, network, ridership)
            against_today = _against_today(period, network, after)
        if period.city.people and area.centre:
            try:
                people = people_figures(period, network, after)
            except NobodyInsideError as error:
                notices.append(remark(str(error)))
    return PeriodFigures(built, today, against_today, feed, people, notices)


def _ridden_by_choice(period: PeriodProblem, network: Network, known: Ridership) -> Ridership:
    """The ride that is `known` will do if it has each trip's real minutes."""
    if known.trip_times and known.trip_times.real_min is not None:
        return known
    return period.ride(network)


def _against_today(period: PeriodProblem, plan: Network, after: Ridership) -> schema.AgainstToday:
    before = period.todays_ridership
    assert before.trip_times
    assert after.trip_times
    return schema.AgainstToday(
        plan=evaluate(plan, after, period.costing).figures,
        saving_percent=100 * (1 - after.weighted_min / (before.weighted_min or 1)),
        trips=change_map(period.market, before.trip_times, after.trip_times, period.site.area),
        retimed_routes=retimed_routes(period, plan, before, after),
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
