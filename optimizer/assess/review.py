"""Notice a plan that is far outside ordinary practice, and name the likely cause."""

from demand.wording import counted
from optimizer.case import Case
from optimizer.problem.objective import aim_of
from optimizer.result.schema import Built
from transit.ridership import CHOICE

BUNCHING_MIN = 2.0
# Several times what the busiest bus networks have, in buses to the square kilometre.
MANY_BUSES_PER_KM2 = 12
TIMES_TODAY = 3
LONG_WALK_M = 1000
SLOW_WALK_KMH = 3
FEW_RIDERS_PER_BUS_HR = 3
MANY_UNSERVED = 0.1


def bunching(built: Built) -> list[str]:
    return bunching_of([line.headway_min for line in built.lines if line.mode == "bus"])


def bunching_of(headways_min: list[float]) -> list[str]:
    bunched = sum(headway_min < BUNCHING_MIN for headway_min in headways_min)
    if not bunched:
        return []
    return [
        f"{counted(bunched, 'line runs', 'lines run')} more often than every {BUNCHING_MIN:g} "
        "minutes, which buses cannot keep up. Check that the demand is scaled to one hour, or set "
        "a shortest headway."
    ]


def practice_alerts(case: Case, built: Built, today: Built | None) -> list[str]:
    alerts = []
    if case.scenario.network.method != "today":
        alerts += (
            bunching(built) + _too_many_buses(case, built, today) + _too_few_lines(case, built)
        )
    if built.fleet and built.boardings_per_hour < FEW_RIDERS_PER_BUS_HR * built.fleet:
        alerts.append(
            f"A bus picks up {built.boardings_per_hour / built.fleet:.1f} riders an hour, where 15 "
            "to 80 is usual. The demand's scale is probably too low, or it lies elsewhere."
        )
    return alerts


def _too_many_buses(case: Case, built: Built, today: Built | None) -> list[str]:
    site, parameters = case.site, case.scenario.parameters
    land_km2 = float(site.served.sum()) * site.area.cell_km**2
    if today and today.fleet and built.fleet > TIMES_TODAY * today.fleet:
        finding = f"{built.fleet:,} buses is {built.fleet / today.fleet:.0f} times today's fleet"
    elif case.flows and case.flows.mapped and built.fleet > MANY_BUSES_PER_KM2 * max(land_km2, 4):
        finding = f"{built.fleet:,} buses is far more than any agency runs on so little land"
    else:
        return []
    cause = (
        f"Check the demand's scale: it says that {site.flows.total * case.scale:,.0f} people take "
        "the bus in one hour."
    )
    if parameters.walk_speed_kmh < SLOW_WALK_KMH:
        cause += " The paper's slow walkers and cheap buses add to it: try the present-day preset."
    return [f"{finding}. {cause}"]


def _too_few_lines(case: Case, built: Built) -> list[str]:
    cause = "Too few trips, or too low a value of time, leave few lines worth running."
    if aim_of(case).caps:
        cause = "The cap is probably too tight for this much demand or land."
    if built.rules == CHOICE and 1 - built.share_served > MANY_UNSERVED:
        return [f"{1 - built.share_served:.0%} of trips are unserved. {cause}"]
    if built.walk_to_stop_m > LONG_WALK_M:
        minutes = 0.06 * built.walk_to_stop_m / case.scenario.parameters.walk_speed_kmh
        return [f"The average walk to a stop takes {minutes:.0f} minutes. {cause}"]
    return []
