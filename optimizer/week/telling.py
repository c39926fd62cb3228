"""A timetabled week as a proposal: its networks, its broken limits and its warnings."""

from dataclasses import dataclass, replace

from demand.wording import in_natural_order
from optimizer.headways.method import proof_of
from optimizer.headways.week import Timetable
from optimizer.lines.proposal import Proposal, WeekProposal, no_plan_within
from optimizer.problem.objective import TIME, TOTAL_COST
from optimizer.result import schema
from optimizer.week.cases import Week

NO_YEARLY_CAP = (
    "Nothing limits the week's hours, so quiet periods use as many buses as the peak may. Set a "
    "yearly budget, or yearly bus-hours."
)


@dataclass(frozen=True, eq=False)
class Tried:
    """`lines` is the method's own proposal, unless these are today's routes."""

    timetable: Timetable
    lines: Proposal


def proposed(week: Week, best: Tried, *, may_break_caps: bool) -> WeekProposal:
    timetable, lines, aim = best.timetable, best.lines, best.timetable.aim
    if timetable.breaks_caps and not may_break_caps:
        return WeekProposal(no_plan_within(aim.needed(timetable.usages)), [])

    periods, problems = [], aim.problems(timetable.usages)
    for shift, verdict in zip(timetable.shifts, timetable.verdicts, strict=True):
        own = shift.judges.reporting.problems(verdict, aim.hourly)
        problems += [f"{shift.case.part_of_week}: {text}" for text in own]
        periods.append(
            Proposal(
                "feasible",
                verdict.network.without_idle_stops(),
                problems=own,
                ridership=verdict.ridership if lines.layout else None,
                grid_places=lines.grid_places,
            )
        )

    busiest = timetable.tuned[week.busiest]
    warnings = lines.warnings + _rest_warnings(timetable) + _withdrawal_warnings(week, best)
    if aim.hourly.goal == TIME and not aim.mean_caps:
        warnings.append(NO_YEARLY_CAP)
    changes: list[schema.PlanChange] = []
    if lines.changes_in:
        # Priced at the buses that the period was given, whatever the goal.
        caps = {name: getattr(busiest.verdict.usage, name) for name in aim.for_mean_hour().caps}
        priced = replace(aim.hourly, caps=caps, goal=TIME if caps else TOTAL_COST)
        case = replace(week.cases[week.busiest], service=week.reference, aim=priced)
        changes = lines.changes_in(case, busiest)
    whole = replace(
        periods[week.busiest],
        message=lines.message,
        buildable=aim.needed(timetable.usages) or None,
        problems=problems,
        warnings=warnings,
        headway_proof=proof_of(busiest),
        ideal_grid=lines.ideal_grid,
        search=lines.search,
        changes=changes,
    )
    return WeekProposal(whole, periods)


def _rest_warnings(timetable: Timetable) -> list[str]:
    resting = [
        f"{len(own.resting)} in {own.case.part_of_week}" for own in timetable.shifts if own.resting
    ]
    if not resting:
        return []
    return [
        "Some lines rest where their buses save riders more time on others: "
        f"{', '.join(resting)}. That is only as sound as those periods' demand."
    ]


def _withdrawal_warnings(week: Week, best: Tried) -> list[str]:
    """The list of changes is for the busiest period, and cannot name routes that run in others."""
    if best.lines.changes_in is None or week.reference is None:
        return []
    seen = {route.id for route in week.reference.network.routes}
    gone = {
        route.name
        for shift in best.timetable.shifts
        for route in shift.case.required_today().network.routes
        if route.id not in seen | {own.id for own in shift.lines.routes}
    }
    if not gone:
        return []
    return [
        "The plan's lines also take the place of the routes that run only outside the busiest "
        f"period: {', '.join(sorted(gone, key=in_natural_order))}."
    ]
