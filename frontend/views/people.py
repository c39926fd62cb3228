"""What a run's page and its report show about residents, jobs and groups."""

from typing import Any

from optimizer.result.schema import Result
from optimizer.result.schema.people import PeopleFigures
from reports import people_rows as rows
from reports import people_wording as wording
from reports.units import Units

GROUPS_PER_SHEET = 3


def people_context(result: Result, units: Units) -> dict[str, Any]:
    """One key, `people`, which is None for a result that has none."""
    return {"people": _shown(result.people, units) if result.people else None}


def _shown(people: PeopleFigures, units: Units) -> dict[str, Any]:
    residents = people.residents
    groups = [
        {
            "name": group.members.name,
            "count": group.members.count,
            "share": group.members.count / residents.count,
            "flags": len(group.flags),
            "rows": rows.group_rows(group, units),
        }
        for group in people.groups
    ]
    sheet_starts = range(0, len(groups), GROUPS_PER_SHEET)
    return {
        "has_today": residents.today is not None,
        "limit_min": rows.telling_limit_min(people),
        "summary": wording.summary(people, units),
        "flags": wording.flag_sentences(people, units),
        "access": rows.cohort_rows(residents, rows.ACCESS, units),
        "residents_near": rows.cohort_rows(residents, rows.COVERAGE, units),
        "jobs_near": rows.cohort_rows(people.jobs, rows.COVERAGE, units) if people.jobs else [],
        "bands": _bands(people),
        "unknown_change": round(people.unknown_change),
        "losing_stop": round(residents.plan.get("share_losing_stop", 0) * residents.count),
        "lost_stops": [place for place in people.lost_stops if round(place.people)],
        "long_walk": wording.walks(units)[1],
        "groups": groups,
        "group_sheets": [groups[start : start + GROUPS_PER_SHEET] for start in sheet_starts],
        "notes": {
            "counted": wording.who_is_counted(people),
            "access": wording.ACCESS_METHOD,
            "frequent": rows.FREQUENT,
            "change": wording.CHANGE_METHOD,
            "gap": wording.gap_method(people),
            "law": wording.NO_COMPLIANCE,
        },
    }


def _bands(people: PeopleFigures) -> list[dict[str, Any]]:
    most = max((band.people for band in people.bands), default=0) or 1
    return [
        {
            "label": rows.band_label(band),
            "people": band.people,
            "share": band.people / people.residents.count,
            "bar_percent": f"{100 * band.people / most:.1f}",
        }
        for band in people.bands
    ]
