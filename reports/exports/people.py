"""A result's figures about people, as sheets of a workbook."""

from optimizer.result.schema import Result
from optimizer.result.schema.people import PeopleFigures
from reports import people_rows as rows
from reports import people_wording as wording
from reports.exports.tables import Row
from reports.figures import Figure
from reports.units import Units
from transit.people.cohorts import Cohort


def people_sheets(result: Result, units: Units) -> dict[str, list[Row]]:
    """By the sheet's name. There are none for a result without people."""
    people = result.people
    if people is None:
        return {}
    sheets = {"People": _everyone(people, units)}
    if people.bands:
        sheets["Winners and losers"] = _winners_and_losers(people)
    if people.groups:
        sheets["Groups"] = _groups(people, units)
    if any(period.people for period in result.periods):
        sheets["People by period"] = _by_period(result, units)
    return sheets


def _value(figures: dict[str, float] | None, figure: Figure) -> float | None:
    if figures is None or figure.key not in figures:
        return None
    return round(figures[figure.key] * figure.factor, figure.digits)


def _today_and_plan(cohort: Cohort, figure: Figure) -> list[float | None]:
    if cohort.count <= 0:
        return [None, None]
    return [_value(cohort.today, figure), _value(cohort.plan, figure)]


def _cohort_rows(cohort: Cohort, units: Units) -> list[Row]:
    return [
        [cohort.name, figure.label, figure.unit, *_today_and_plan(cohort, figure)]
        for figure in rows.figures_of(cohort, rows.AT_HOMES, units)
    ]


def _notes(*texts: str) -> list[Row]:
    return [[], *([text] for text in texts)]


def _everyone(people: PeopleFigures, units: Units) -> list[Row]:
    table: list[Row] = [["Of", "Figure", "Unit", "Today", "This network"]]
    for cohort in filter(None, [people.residents, people.jobs]):
        table += _cohort_rows(cohort, units)
    return table + _notes(wording.who_is_counted(people), wording.ACCESS_METHOD, rows.FREQUENT)


def _winners_and_losers(people: PeopleFigures) -> list[Row]:
    counts = [(rows.band_label(band), band.people) for band in people.bands]
    counts.append(("Not known: far from every trip", people.unknown_change))
    counts += [
        (f"Lose their stop, around {place.near}", place.people) for place in people.lost_stops
    ]
    table: list[Row] = [["Change", "Residents", "Share, %"]]
    for label, count in counts:
        table.append([label, round(count), round(100 * count / people.residents.count, 1)])
    return table + _notes(wording.CHANGE_METHOD)


def _groups(people: PeopleFigures, units: Units) -> list[Row]:
    sides = ["Group today", "Group, this network", "Others today", "Others, this network"]
    table: list[Row] = [["Group", "People", "Figure", "Unit", *sides, "Gap", "Flagged"]]
    for group in people.groups:
        members = group.members
        for figure in rows.figures_of(members, rows.AT_HOMES, units):
            gap = group.gaps_percent.get(figure.key)
            about = [members.name, round(members.count), figure.label, figure.unit]
            values = [*_today_and_plan(members, figure), *_today_and_plan(group.others, figure)]
            flagged = "yes" if figure.key in group.flags else ""
            table.append([*about, *values, None if gap is None else round(gap, 1), flagged])
    return table + _notes(wording.gap_method(people), wording.NO_COMPLIANCE)


def _by_period(result: Result, units: Units) -> list[Row]:
    table: list[Row] = [["Period", "Of", "Figure", "Unit", "Today", "This network"]]
    for period in result.periods:
        if people := period.people:
            groups = [group.members for group in people.groups]
            for cohort in filter(None, [people.residents, people.jobs, *groups]):
                table += [[period.name, *row] for row in _cohort_rows(cohort, units)]
    return table
