"""What a method's lines may do in one period: which are held, and which may rest."""

from optimizer.case import Case
from optimizer.headways.method import levers_for
from optimizer.headways.variables import Lever
from optimizer.lines.edited.method import is_as_today
from optimizer.lines.edited.network import draft_of, locked_lines
from optimizer.lines.grid.candidates import grid_levers
from optimizer.lines.periods import carried
from optimizer.lines.proposal import Proposal
from optimizer.week.cases import PeriodCase, Week
from optimizer.week.shifts import Judges, Shift
from transit.network import Network

# A period with this share of the busiest one's trips an hour is a peak too.
PEAK_SHARE = 2 / 3


def shift_of(week: Week, number: int, made_for: Case, lines: Proposal) -> Shift:
    assert lines.network
    case, settings = week.cases[number], week.case.scenario.network
    held = set(locked_lines(made_for)) if week.has_edited_lines else set()
    if settings.method == "edited":
        draft = draft_of(made_for)
        changed = {own.id for own in lines.network.routes if not is_as_today(own, draft)}
        network = carried(lines.network, made_for, case, is_partial=True, changed=changed)
        # The planner's headways are for the busiest period, and what they left alone is today's.
        held |= {own.id for own in network.routes} - (set() if number == week.busiest else changed)
    else:
        is_partial = bool(settings.max_changes) and settings.method == "redesign"
        network = carried(lines.network, made_for, case, is_partial=is_partial)

    def levers_of(running: Network) -> list[Lever]:
        if lines.grid_places:
            count = sum(route.id in lines.grid_places for route in running.routes)
            return grid_levers(running, count, case.scenario)
        # Only a route of today's that is kept may stay off the menu.
        strict, lenient = (levers_for(case, running, lenient=own) for own in (False, True))
        levers = (
            kept if running.routes[own.routes[0]].id in case.reaching_beyond else own
            for own, kept in zip(strict, lenient, strict=True)
        )
        return [own for own in levers if running.routes[own.routes[0]].id not in held]

    if lines.layout:
        return Shift(case, network, levers_of, Judges.by_nearest_stop(case, network, lines.layout))
    shares_headways = lines.grid_places and settings.kind == "homogeneous"
    may_rest = frozenset() if shares_headways else may_rest_in(case, network) - held
    return Shift(case, network, levers_of, Judges.by_choice(case, network), may_rest)


def may_rest_in(case: PeriodCase, network: Network) -> frozenset[str]:
    """Every line runs in the peaks, so that those it takes to work also get home.

    Kept routes run whenever they do today.
    """
    if case.trips_per_hour >= PEAK_SHARE * case.week.trips_per_hour.max():
        return frozenset()
    ids = frozenset(route.id for route in network.routes if route.is_bus)
    return ids - case.locked - case.reaching_beyond
