"""A result's figures about people, as labelled rows for pages, reports and exports."""

from dataclasses import dataclass

from optimizer.result.schema.people import Band, PeopleFigures
from reports.figures import Figure, in_units
from reports.units import Units
from transit.people.access import FREQUENT_MIN, REACH_MIN
from transit.people.cohorts import Cohort, Group

ACCESS = tuple(
    Figure(f"jobs_{limit}_{key}", f"Jobs within {limit} min, {word} resident", better=1)
    for limit in REACH_MIN
    for key, word in (("mean", "average"), ("median", "median"))
)
COVERAGE = tuple(
    Figure(f"share_{key}_{walk_m}_m", f"Within {walk_m} m of {words}", "%", 1, 100, better=1)
    for key, words in (("near", "any service"), ("frequent", "frequent service"))
    for walk_m in (400, 800)
)
CHANGES = (
    Figure("share_faster", "Trips get over a minute faster", "%", 1, 100, better=1),
    Figure("share_slower", "Trips get over a minute slower", "%", 1, 100),
    Figure(
        "share_losing_stop",
        "No stop within 800 m any more",
        "%",
        1,
        100,
        label_in_miles="No stop within ½ mile any more",
    ),
    Figure("mean_change_min", "Change in the average trip", "min", 1),
)
AT_HOMES = ACCESS + COVERAGE + CHANGES
FREQUENT = f"Frequent service is every {FREQUENT_MIN} minutes or better."
# Where nearly every job is in reach, two networks cannot be told apart.
MOST_TELLING_SHARE = 2 / 3


@dataclass(frozen=True)
class Standing:
    """One figure for some people, as text. Jobs change in percent, and shares in points."""

    plan: str
    today: str = ""
    change: str = ""
    verdict: str = ""


@dataclass(frozen=True)
class GroupRow:
    figure: Figure
    members: Standing
    others: Standing
    gap: str
    is_flagged: bool


def figures_of(cohort: Cohort, figures: tuple[Figure, ...], units: Units) -> list[Figure]:
    """Those that were measured: some need jobs, and some today's network."""
    return [figure for figure in in_units(figures, units) if figure.key in cohort.plan]


def standing(cohort: Cohort, figure: Figure) -> Standing:
    if cohort.count <= 0:
        return Standing("–")
    value, todays = cohort.plan[figure.key], (cohort.today or {}).get(figure.key)
    if figure.key == "mean_change_min":
        return Standing(figure.change(value) or figure.text(0))
    if todays is None:
        return Standing(figure.text(value))
    difference = value - todays
    change, verdict = figure.change(difference), figure.verdict(difference)
    if figure in ACCESS and todays > 0:
        change = signed(100 * difference / todays, "%")
    return Standing(figure.text(value), figure.text(todays), change, verdict if change else "")


def signed(value: float, unit: str = "") -> str:
    """To one decimal, and empty for a value too small to show."""
    size = f"{abs(value):,.1f}"
    return "" if size == "0.0" else ("+" if value > 0 else "−") + size + unit


def cohort_rows(cohort: Cohort, figures: tuple[Figure, ...], units: Units) -> list[dict[str, str]]:
    """In the shape of the other tables of figures."""
    rows = []
    for figure in figures_of(cohort, figures, units):
        compared = standing(cohort, figure)
        shown = {"built": compared.plan, "today": compared.today, "change": compared.change}
        rows.append(
            {"label": figure.label, "unit": figure.unit, "verdict": compared.verdict, **shown}
        )
    return rows


def group_rows(group: Group, units: Units) -> list[GroupRow]:
    def gap(key: str) -> str:
        return (signed(group.gaps_percent[key]) or "0.0") if key in group.gaps_percent else ""

    return [
        GroupRow(
            figure=figure,
            members=standing(group.members, figure),
            others=standing(group.others, figure),
            gap=gap(figure.key),
            is_flagged=figure.key in group.flags,
        )
        for figure in figures_of(group.members, AT_HOMES, units)
    ]


def band_label(band: Band) -> str:
    low, high = band.from_min, band.to_min
    if low is None:
        return f"{-(high or 0):g} min or more faster"
    if high is None:
        return f"Over {low:g} min slower"
    if high < 0:
        return f"{-high:g} to {-low:g} min faster"
    return f"{low:g} to {high:g} min slower" if low > 0 else "About the same"


def telling_limit_min(people: PeopleFigures) -> int | None:
    """The one to lead with: 45 minutes, unless that reaches most jobs. None without jobs."""
    if people.jobs is None:
        return None
    shortest, usual, _ = REACH_MIN
    reached = (people.residents.today or people.residents.plan)[f"jobs_{usual}_mean"]
    return usual if reached < MOST_TELLING_SHARE * people.jobs.count else shortest
