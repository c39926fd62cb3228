"""Any method, for a week: it makes the lines, and they are then timetabled in every period.

Lines are made for the mean hour, which holds every period's trips by its hours. Where those cannot
carry the peak, or a grid's cap binds there, lines made for the busiest period are tried too.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from optimizer.case import Case
from optimizer.headways.method import levers_for
from optimizer.headways.week import as_they_are, timetabled
from optimizer.lines.edited.network import locked_lines
from optimizer.lines.proposal import Proposal, WeekProposal
from optimizer.problem.objective import BUSES, aim_of
from optimizer.week.caps import WeekAim, aim_of_week
from optimizer.week.cases import MEAN_HOUR, Week
from optimizer.week.grid import WeekModel, with_model
from optimizer.week.placing import may_rest_in, shift_of
from optimizer.week.shifts import Judges, Shift
from optimizer.week.telling import Tried, proposed

Method = Callable[[Case, bool], Proposal]


def case_for_lines(week: Week, part: str, aim: WeekAim | None = None) -> Case:
    """The hour that a method is given: the mean one, or else the busiest period."""
    if week.is_uniform:
        return week.cases[0]
    aim = aim or aim_of_week(week)
    if part == MEAN_HOUR:
        return replace(week.mean_hour, aim=aim.for_mean_hour())
    busiest = replace(week.cases[week.busiest], service=week.reference)
    return replace(busiest, aim=aim.for_period(week.busiest, week.trips_per_hour))


def propose_week(week: Week, method: Method, with_gains: bool) -> WeekProposal:
    if week.is_uniform:
        proposal = method(week.cases[0], with_gains)
        return WeekProposal(proposal, [proposal] * len(week.cases) if proposal.network else [])
    aim, name = aim_of_week(week), week.case.scenario.network.method
    model = WeekModel(week, aim) if name == "grid" else None
    if model and model.solution.whole.status == "failed":
        return with_model(WeekProposal(Proposal("failed"), []), model)

    todays = _todays_routes(week, aim, name)
    own, refusals = _own_lines(week, aim, method, model)
    if not own and not todays:
        found = WeekProposal(refusals[-1], [])
    else:
        best = _best_of(todays, own)
        if name == "redesign":
            best = _with_search_report(week, best, own, todays)
        # Given lines, and those of a design that stands, are shown with what they break.
        is_shown = name in ("today", "edited") or bool(model and model.solution.whole.design)
        found = proposed(week, best, may_break_caps=is_shown)
    return with_model(found, model) if model else found


def _best_of(todays: list[Tried], own: list[Tried]) -> Tried:
    """Only one set of new lines is scored on the reported points, so none is picked for luck."""
    if len(own) > 1:
        own = [min(own, key=lambda tried: tried.timetable.search_rank)]
    return min(todays + own, key=lambda tried: tried.timetable.rank)


def _todays_routes(week: Week, aim: WeekAim, name: str) -> list[Tried]:
    """As they are, and retimed, for the methods that may end with them. The best comes first."""
    falls_back = name == "redesign" and week.reference and not locked_lines(week.case)
    if name not in ("today", "retime") and not falls_back:
        return []
    networks = [case.required_today().network for case in week.cases]
    judges = [*map(Judges.by_choice, week.cases, networks)]

    def shifts(*, lenient: bool) -> list[Shift]:
        return [
            Shift(
                case,
                network,
                partial(levers_for, case, lenient=lenient),
                own_judges,
                may_rest_in(case, network),
                may_stay=True,
            )
            for case, network, own_judges in zip(week.cases, networks, judges, strict=True)
        ]

    unchanged = as_they_are(shifts(lenient=True), aim)
    if name == "today":
        return [Tried(unchanged, Proposal("feasible"))]
    retimed = [timetabled(shifts(lenient=False), aim)]
    if retimed[0].excess or retimed[0].rank > unchanged.rank:
        retimed.append(timetabled(shifts(lenient=True), aim))
    words = "No better headways were found within the limits, so this is today's network."
    tried = [Tried(unchanged, Proposal("feasible", message=words))]
    tried += [Tried(own, Proposal("feasible")) for own in retimed]
    return sorted(tried, key=lambda own: own.timetable.rank)


def _own_lines(
    week: Week, aim: WeekAim, method: Method, model: WeekModel | None
) -> tuple[list[Tried], list[Proposal]]:
    """With the method's reasons, where it made no lines."""
    tried: list[Tried] = []
    refusals = []
    for case, lines in _lines_to_try(week, aim, method, model):
        if lines.network is None:
            refusals.append(lines)
            continue
        shifts = [shift_of(week, number, case, lines) for number in range(len(week.cases))]
        tried.append(Tried(timetabled(shifts, aim), lines))
        was_stopped = lines.search and lines.search.was_stopped
        may_be_bettered = model and model.peak_caps and case.part_of_week == MEAN_HOUR
        if was_stopped or not (may_be_bettered or tried[-1].timetable.excess):
            break
    return tried, refusals


def _lines_to_try(
    week: Week, aim: WeekAim, method: Method, model: WeekModel | None
) -> Iterator[tuple[Case, Proposal]]:
    """Each is made only when it is asked for."""
    name = week.case.scenario.network.method
    if name in ("today", "retime"):
        return
    # The fewest buses are settled by the peak, and edited lines are given.
    if aim.hourly.goal != BUSES and name != "edited":
        case = case_for_lines(week, MEAN_HOUR, model.aim_for_lines() if model else aim)
        yield case, method(case, False)
    case = case_for_lines(week, week.periods[week.busiest].name, aim)
    yield case, (lines := method(case, False))
    if model is None:
        return
    # The peak's part of the year was only a guess, and a grid is quick to make again.
    if aim.mean_caps and aim.hourly.caps:
        case = replace(case, aim=aim.hourly)
        yield case, method(case, False)
    if not lines.buildable:
        lines = method(replace(case, aim=aim.hourly.capped(fleet=1)), False)
    case = _eased_to(case, lines.buildable or {})
    yield case, method(case, False)


def _eased_to(case: Case, buildable: dict[str, float]) -> Case:
    names = {"max_fleet": "fleet", "max_cost_per_hr": "cost_per_hr"}
    caps = {names[setting]: cap for setting, cap in buildable.items()}
    return replace(case, aim=replace(aim_of(case), caps=caps))


def _with_search_report(week: Week, best: Tried, own: list[Tried], todays: list[Tried]) -> Tried:
    report = best.lines.search or next((tried.lines.search for tried in own), None)
    if report is None:
        return best
    retimed_percent = None
    if todays:
        before = [case.ride(case.required_today().network).weighted_min for case in week.cases]
        after = [verdict.ridership.weighted_min for verdict in todays[0].timetable.verdicts]
        retimed_percent = 100 * (1 - float(week.shares @ after) / float(week.shares @ before))
    lines = best.lines
    update: dict[str, object] = {"retimed_saving_percent": retimed_percent}
    if best in todays:
        words = "No better routes were found within the limits, so these are today's, retimed."
        lines = replace(lines, message=lines.message or words)
        update |= {"start": "today"}
    return replace(best, lines=replace(lines, search=report.model_copy(update=update)))
