"""The service equity analysis in words and tables. It never finds for or against compliance."""

from typing import Any

from demand.wording import counted
from optimizer.result.schema import Result
from optimizer.result.schema.equity import Equity, GroupTest, RouteShare, RouteTest
from reports.notices import Reader
from reports.people_wording import JOBS_AS_RESIDENTS
from reports.units import Units
from transit.people.equity import Threshold
from transit.people.people_trips import BUS_WALK_KM, RAIL_WALK_KM
from transit.periods import DAY_LABELS

TESTS = {"minority": "Disparate impact", "low_income": "Disproportionate burden"}
WHO = {"minority": "minority", "low_income": "low-income"}
NO_FINDING = (
    "This is an analysis, and no finding of compliance. That is for the agency and its counsel, "
    "who must also weigh the reasons for a change, the alternatives, and what the public has said."
)
VERDICTS = {True: "Over the threshold", False: "Within it", None: "Not tested"}


def signed_percent(percent: float | None) -> str:
    return "–" if percent is None else f"{percent:+,.1f}%".replace("-", "−")


def threshold_text(threshold: Threshold | None) -> str:
    if threshold is None:
        return "none is set"
    if threshold.points is not None:
        return f"{threshold.points:g} points"
    return f"a ratio of {threshold.ratio:g}"


def findings(equity: Equity) -> list[str]:
    major = sum(route.is_major for route in equity.routes)
    count = len(equity.routes) + equity.unchanged_routes
    first = f"Of {count:,} routes and lines, {major:,} have a major change."
    lacking = [WHO[kind] for kind in TESTS if all(group.kind != kind for group in equity.groups)]
    return [
        first,
        *(_finding(equity, number) for number in range(len(equity.groups))),
        *(f"The people have no one {who} group, so that test is not made." for who in lacking),
    ]


def _finding(equity: Equity, number: int) -> str:
    group = equity.groups[number]
    members, others = group.members.change_percent, group.others.change_percent
    if members is None or others is None:
        return f"{TESTS[group.kind]}: one side has no people-trips today, so there is no test."
    how = "better" if members >= others else "worse"
    text = (
        f"{TESTS[group.kind]}: people-trips change by {signed_percent(members)} for "
        f"{WHO[group.kind]} residents, and by {signed_percent(others)} for all others. That is "
        f"{abs(members - others):,.1f} points {how}"
    )
    if group.threshold is None:
        return f"{text}. The agency has set no threshold."
    side = "over" if group.is_over else "within"
    over = sum(bool(route.groups[number].is_over) for route in equity.routes)
    routes = counted(over, "route is", "routes are") if over else "no route is"
    return (
        f"{text}, which is {side} the threshold of {threshold_text(group.threshold)}. "
        f"Taken one by one, {routes} over it."
    )


def routes_to_keep(equity: Equity) -> list[str]:
    """Ids of today's routes whose loss passes a threshold, and is not made up by other lines."""

    def is_left_worse(share: RouteShare) -> bool:
        return bool(share.is_over) and (share.net_change_percent or 0) < 0

    return [r.id for r in equity.routes if r.is_adverse and any(map(is_left_worse, r.groups))]


def calls_for_a_search(equity: Equity) -> bool:
    return any(group.is_over for group in equity.groups) or bool(routes_to_keep(equity))


def group_rows(group: GroupTest) -> list[dict[str, Any]]:
    sides = {group.name: group.members, "All others": group.others}
    return [
        {"name": name, **dict(side), "change": signed_percent(side.change_percent)}
        for name, side in sides.items()
    ]


def change_text(route: RouteTest) -> str:
    if route.change != "changed":
        return route.change.capitalize()
    hours = 100 * (route.hr_per_week / (route.todays_hr_per_week or 1) - 1)
    parts = [f"Hours {hours:+.0f}%".replace("-", "−")]
    parts += [f"{route.length_changed_percent:.0f}% of length"] * (
        route.length_changed_percent >= 1
    )
    parts += [f"{DAY_LABELS[day]} added or dropped" for day in route.days_changed]
    return ", ".join(parts)


def route_rows(equity: Equity) -> list[dict[str, Any]]:
    """Major changes first."""
    return [
        {
            "name": route.name,
            "change": change_text(route),
            "is_major": route.is_major,
            "effect": "Loss" if route.is_adverse else "Gain",
            "groups": [
                dict(share) | {"net": signed_percent(share.net_change_percent)}
                for share in route.groups
            ],
        }
        for route in sorted(equity.routes, key=lambda route: not route.is_major)
    ]


def policy_rows(equity: Equity) -> list[tuple[str, str]]:
    major = (
        f"A route is new or withdrawn, gains or loses a day, or changes by "
        f"{equity.major_change_hours_percent:g}% of its weekly driving hours or "
        f"{equity.major_change_length_percent:g}% of its length"
    )
    by_group = [(TESTS[g.kind], threshold_text(g.threshold).capitalize()) for g in equity.groups]
    return [("Major change", major), *by_group]


def method(result: Result, units: Units) -> list[str]:
    equity = result.equity
    assert equity
    assert result.feed
    days = Reader().names(DAY_LABELS[day] for day in equity.days)
    bus, rail = units.length(BUS_WALK_KM), units.length(RAIL_WALK_KM)
    texts = [
        "The method is after chapter IV of FTA Circular 4702.1B. It counts residents, and not "
        "riders.",
        f"A resident’s trips are those in a week that call within {bus} of home, or {rail} for "
        "rail, in a straight line. Each trip counts once. People-trips are their sum over "
        "residents.",
        f"Today is the feed’s week of {result.feed.date}. The days that count are: {days}.",
        "The service area is the plan’s outline. Within a census area, each group is taken to live "
        "as all its residents do. The margins of error of census estimates are not carried.",
        "For the whole plan, the group’s change in people-trips is set against that of all others. "
        "By a ratio, the group must have that part of their gain, and may lose at most its inverse "
        "times their loss. A ratio means little where both changes are small.",
        "For a route with a major change, the group’s share of the people-trips that are lost or "
        "gained on it is set against its share of the service area. The net change is for the "
        "group’s members along that route, with all lines counted, and so shows what replaces it.",
    ]
    if not result.periods:
        texts.append(
            "This plan has no periods, so its new and changed lines run at one headway all day. "
            "That overstates their trips. Plan the whole week before this goes to a board."
        )
    return texts + [JOBS_AS_RESIDENTS] * equity.counts_jobs
