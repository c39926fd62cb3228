"""Sum outcomes up for everyone, and for each group against everyone else."""

from dataclasses import dataclass

import numpy as np

from demand.arrays import Floats
from transit.changes import NOTICED_MIN
from transit.evaluation import Record
from transit.people.access import REACH_MIN
from transit.people.outcomes import Outcome, Walks, loses_stop
from transit.people.population import Population
from transit.ridership import NEAR_KM

# Of these, more is worse.
LOSSES = ("share_slower", "share_losing_stop")
NEVER_FLAGGED = ("mean_change_min",)
# A loss is also flagged where it falls on the group this many times as often, and on this share.
TIMES_AS_OFTEN, LEAST_SHARE = 2, 0.02


class Cohort(Record):
    """Some people or jobs. `today` is None with no feed, and in a run of today's own network.

    `plan` and `today` have `jobs_30_mean` and `jobs_30_median`, also for 45 and 60 minutes, and
    `share_near_400_m` and `share_frequent_400_m`, also for 800 m. Jobs have only the shares.
    Beside a `today`, `plan` also has `mean_change_min`, `share_faster` and `share_slower` (by over
    a minute), and `share_losing_stop` (with one within 800 m today, and none in the plan).
    """

    name: str
    count: float
    plan: dict[str, float]
    today: dict[str, float] | None


class Group(Record):
    """`gaps_percent` is how much better it fares than the others, and `flags` where much worse."""

    members: Cohort
    others: Cohort
    gaps_percent: dict[str, float]
    flags: list[str]


@dataclass(frozen=True, eq=False)
class Sides:
    """The last two are None without today's network."""

    plan: Outcome
    today: Outcome | None = None
    change_min: Floats | None = None

    def residents(self, name: str, counts: Floats) -> Cohort:
        plan = _at_homes(self.plan, counts)
        if self.today and self.change_min is not None:
            is_known = ~np.isnan(self.change_min)
            plan |= {
                "mean_change_min": _mean(self.change_min[is_known], counts[is_known]),
                "share_faster": _mean(self.change_min < -NOTICED_MIN, counts),
                "share_slower": _mean(self.change_min > NOTICED_MIN, counts),
                "share_losing_stop": _mean(loses_stop(self.today, self.plan), counts),
            }
        today = _at_homes(self.today, counts) if self.today else None
        return Cohort(name=name, count=float(counts.sum()), plan=plan, today=today)

    def workplaces(self, jobs: Floats) -> Cohort:
        plan = _coverage(self.plan.workplaces, jobs)
        today = _coverage(self.today.workplaces, jobs) if self.today else None
        return Cohort(name="Jobs", count=float(jobs.sum()), plan=plan, today=today)

    def groups(self, population: Population, threshold_percent: float) -> list[Group]:
        everyone, *by_group = population.counts
        groups = []
        for name, counts in zip(population.groups, by_group, strict=True):
            # A group may be counted on other zones than the residents, so at one home this can be
            # negative. Over the city it comes out right.
            members = self.residents(name, counts)
            others = self.residents("Everyone else", everyone - counts)
            gaps = _gaps_percent(members, others) if others.count > 0 else {}
            flags = [
                key
                for key, gap in gaps.items()
                if gap < -threshold_percent or _falls_far_more_on(members, others, key)
            ]
            groups.append(Group(members=members, others=others, gaps_percent=gaps, flags=flags))
        return groups


def _falls_far_more_on(members: Cohort, others: Cohort, key: str) -> bool:
    """5% against 0.5% is few points apart, and ten times as often."""
    return key in LOSSES and members.plan[key] >= max(
        TIMES_AS_OFTEN * others.plan[key], LEAST_SHARE
    )


def _at_homes(outcome: Outcome, counts: Floats) -> dict[str, float]:
    figures = {}
    for limit, jobs in zip(REACH_MIN, [] if outcome.jobs is None else outcome.jobs, strict=False):
        figures[f"jobs_{limit}_mean"] = _mean(jobs, counts)
        figures[f"jobs_{limit}_median"] = _median(jobs, counts)
    return figures | _coverage(outcome.homes, counts)


def _coverage(walks: Walks, counts: Floats) -> dict[str, float]:
    return {
        f"share_{service}_{1000 * near_km:.0f}_m": _mean(walk_km <= near_km, counts)
        for service, walk_km in (("near", walks.any_km), ("frequent", walks.frequent_km))
        for near_km in NEAR_KM
    }


def _mean(values: np.ndarray, counts: Floats) -> float:
    return float(counts @ values / counts.sum()) if counts.sum() > 0 else 0.0


def _median(values: Floats, counts: Floats) -> float:
    """The least value that at least half of the people do not exceed."""
    distinct, which = np.unique(values, return_inverse=True)
    so_far = np.bincount(which, counts).cumsum()
    return float(distinct[(so_far >= so_far[-1] / 2).argmax()]) if so_far[-1] > 0 else 0.0


def _gaps_percent(members: Cohort, others: Cohort) -> dict[str, float]:
    """Between their changes from today, or with no feed between their levels.

    Jobs compare in percent, and shares in percentage points.
    """

    def standing(cohort: Cohort, key: str) -> float:
        value, todays = cohort.plan[key], (cohort.today or {}).get(key)
        if key.startswith("jobs"):
            base = others.plan[key] if todays is None else todays
            return 100 * (value - base) / base if base else 100.0 * (value > 0)
        return 100 * (value - (todays or 0)) * (-1 if key in LOSSES else 1)

    keys = (key for key in members.plan if key not in NEVER_FLAGGED)
    return {key: standing(members, key) - standing(others, key) for key in keys}
