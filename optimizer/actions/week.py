"""The week that actions are listed for: the scenario's, with the times when nothing runs yet."""

from dataclasses import replace

from optimizer.actions.ticking import edited_document
from optimizer.problem.problem import Problem
from optimizer.problem.today import todays_date
from optimizer.problem.todays_periods import todays_periods
from optimizer.scenario import Document, parse_scenario
from optimizer.scenario.periods import MOST_PERIODS, ORDINARY_WEEK, parse_periods
from transit.hours import Hours

LATEST_MIN = 22 * 60
LATE = {"name": "Late evening", "scale": 0.15}


def whole_week(problem: Problem, *, for_additions: bool) -> tuple[Problem, list[Document]]:
    """As edited lines that are today's, with the tables of the periods that were added."""
    scenario = problem.scenario
    tables = [settings.as_document() for settings in scenario.periods]
    added = (
        [] if tables else todays_periods(problem.city.feeds, todays_date(scenario, problem.city))
    )
    if for_additions:
        for table in _further_periods(tables + added):
            week = [*tables, *added, table]
            added += [table] if len(week) <= MOST_PERIODS and not parse_periods(week)[1] else []
    # A rotation has been found already, and lines that are given have no use for one.
    document = edited_document(scenario.changed("area", auto_rotate=False).as_document(), added)
    flows = problem.period_flows and (*problem.period_flows, *[None] * len(added))
    return replace(problem, scenario=parse_scenario(document), period_flows=flows), added


def _further_periods(tables: list[Document]) -> list[Document]:
    """The weekend's days, and the evening after the last buses. Some may overlap what there is."""
    *_, evening, saturday, sunday = ORDINARY_WEEK
    weekdays = [Hours.parse(table["hours"]) for table in tables if table["days"] == "weekdays"]
    end_min = max((hours.end_min for hours in weekdays), default=0)
    further: list[Document] = [saturday, sunday]
    if Hours.parse(str(evening["hours"])).start_min <= end_min < LATEST_MIN:
        further.append(evening | LATE | {"hours": f"{end_min // 60}:{end_min % 60:02d}-22"})
    return further
