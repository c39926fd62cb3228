"""What a result's figures about people come to, in sentences."""

from demand.wording import counted
from optimizer.result.schema.people import PeopleFigures
from reports.people_rows import Standing, group_rows, telling_limit_min
from reports.units import Units
from transit.people.cohorts import Group

NO_COMPLIANCE = (
    "A flag is a reason to look closer. These figures are no finding of compliance with any law."
)
ACCESS_METHOD = (
    "Minutes are real ones, door to door by the quickest way: walking, waiting half a headway, "
    "and riding. Only jobs inside the outline count."
)
CHANGE_METHOD = (
    "Each resident takes the average change of the trips that start or end nearest home."
)
JOBS_AS_RESIDENTS = (
    "The “residents” here are jobs, counted where their holders live: one who has two counts "
    "twice, and one who has none is not counted."
)


def walks(units: Units) -> tuple[str, str]:
    return ("¼ mile", "½ mile") if units.miles else ("400 m", "800 m")


def summary(people: PeopleFigures, units: Units) -> list[str]:
    plan, today = people.residents.plan, people.residents.today
    short_walk, long_walk = walks(units)
    sentences = []
    if limit := telling_limit_min(people):
        key = f"jobs_{limit}_mean"
        reached = f"The average resident reaches {plan[key]:,.0f} jobs within {limit} minutes"
        sentences.append(reached + (_against(plan[key], today[key]) if today else "") + ".")
    key = "share_frequent_400_m"
    near = f"Frequent service is within {short_walk} of {plan[key]:.0%} of residents"
    sentences.append(near + (f", against {today[key]:.0%} today." if today else "."))
    if today:
        sentences.append(
            f"Trips get over a minute faster for {plan['share_faster']:.0%} of residents, and "
            f"over a minute slower for {plan['share_slower']:.0%}."
        )
        losing = round(plan["share_losing_stop"] * people.residents.count)
        who = counted(losing, "resident who has", "residents who have")
        lost = f"The plan leaves {who} a stop within {long_walk} today without one."
        sentences.append(lost if losing else f"Nobody loses their stop within {long_walk}.")
    return sentences


def _against(jobs: float, todays: float) -> str:
    if round(jobs) == round(todays):
        return ", as today"
    if todays <= 0:
        return ", against none today"
    return f", {abs(jobs / todays - 1):.1%} {'more' if jobs > todays else 'fewer'} than today"


def flag_sentences(people: PeopleFigures, units: Units) -> list[str]:
    return [_flag_sentence(group, units) for group in people.groups if group.flags]


def _flag_sentence(group: Group, units: Units) -> str:
    key = min(group.flags, key=group.gaps_percent.__getitem__)
    worst = next(row for row in group_rows(group, units) if row.figure.key == key)
    label, is_share = worst.figure.label, worst.figure.unit == "%"

    def fared(figures: Standing) -> str:
        if not figures.today:
            return figures.plan + worst.figure.unit
        return f"{figures.change}{' points' if is_share else ''}" if figures.change else "no change"

    return (
        f"“{group.members.name}” fares worse than everyone else on "
        f"{counted(len(group.flags), 'figure')}. The widest gap is in “{label}”: "
        f"{fared(worst.members)} for the group, and {fared(worst.others)} for the others."
    )


def gap_method(people: PeopleFigures) -> str:
    what = "change from today" if people.residents.today else "figure"
    return (
        f"The gap is how much better (+) or worse (−) a group’s {what} is than everyone else’s: "
        "in percent for jobs, and in points for shares. The agency’s threshold for a flag is "
        f"{people.flag_gap_percent:g}. A loss that falls on a group twice as often is flagged too. "
        "Groups may overlap."
    )


def who_is_counted(people: PeopleFigures) -> str:
    inside = _residents_and_jobs(people.residents.count, people.jobs.count if people.jobs else 0)
    outside = _residents_and_jobs(people.residents_outside, people.jobs_outside)
    text = f"Counted: {inside} inside the outline." + (f" Beyond it: {outside}." if outside else "")
    return f"{text} {JOBS_AS_RESIDENTS}" if people.counts_jobs else text


def _residents_and_jobs(residents: float, jobs: float) -> str:
    counts = ((round(residents), "resident"), (round(jobs), "job"))
    return " and ".join(counted(count, word) for count, word in counts if count)
