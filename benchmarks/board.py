"""A board's questions: python -m benchmarks.board [PART...] [--city NAME] [--effort X]

Conditions and caps are checked on each plan's exported feed.
"""

import argparse
import json
from dataclasses import replace
from pathlib import Path

from benchmarks.redesign import cpu_s
from benchmarks.timing import print_machine, sample_folder
from optimizer.actions.listing import list_actions
from optimizer.actions.ticking import ticked_document
from optimizer.lines.edited.draft import Draft
from optimizer.lines.edited.network import draft_of
from optimizer.lines.edited.storing import stored
from optimizer.problem.today import todays_date
from optimizer.problem.todays_periods import todays_periods
from optimizer.scenario import parse_scenario
from optimizer.scenario.concepts import concept_documents
from reports.notices.actions import action_text
from tests.support.exported import Exported
from tests.support.solving import solved
from tests.support.street_cities import CITIES

PLACES = {
    "Madison": [
        {"name": "UW Hospital", "lon": -89.431, "lat": 43.0765, "max_headway_min": 15},
        {"name": "Airport", "lon": -89.3465, "lat": 43.1365, "max_headway_min": 30},
    ],
    "Logan": [
        {"name": "Hospital", "lon": -111.8225, "lat": 41.7565, "max_headway_min": 30},
        {"name": "Transit centre", "lon": -111.8305, "lat": 41.7408, "max_headway_min": 15},
    ],
}
UNSAID = ("trips_beyond_stops", "slower_than_today")
THINNED_SHARES = (0.9, 0.8, 0.7)
CHANGE_PERCENT, TICKED, MOST_CHANGES, PHASES = 10, 6, 3, 3


class Board:
    def __init__(self, name, folder, options):
        self.name, self.keep = name, options.keep
        self.hour = CITIES[name].problem(folder, "redesign", effort=options.effort)
        date = todays_date(self.hour.scenario, self.hour.city)
        self.week = changed(self.hour, periods=todays_periods(self.hour.city.feeds, date))

    def plan(self, title, problem):
        before_s = cpu_s()
        result = solved(problem, with_prices=False)
        if self.keep:
            (self.keep / f"{self.name} {title}.json").write_text(json.dumps(result.document()))
        if not result.built:
            print(f"{title}: {result.message}", flush=True)
            return result
        buses, hours = Exported(problem, result).buses()
        todays_hr = problem.objective.mean(problem.todays_usages, "bus_hr")
        change = hours / (todays_hr * problem.scenario.hours_per_year) - 1
        print(
            f"{title}: {(result.week or result.against_today).saving_percent:.1f}% saved, with "
            f"{result.built.line_count} lines, {buses} buses and {change:+.1%} hours. "
            f"{cpu_s() - before_s:.0f} s of CPU.",
            *(n.text for n in result.notices if n.severity != "note" and n.code not in UNSAID),
            flush=True,
        )
        return result

    def places(self):
        """Over today's week, in three phases."""
        problem = changed(self.week, places=PLACES[self.name]).changed("network", phases=PHASES)
        result = self.plan("With places", problem)
        exported = Exported(problem, result)
        for place in problem.scenario.places:
            gaps = ", ".join(f"{gap_min:.0f}" for gap_min in exported.longest_gaps_min(place))
            print(f"  {place.name}, every {place.max_headway_min} min. Longest gaps: {gaps}.")
        print(f"  Today has {result.week.today.peak_fleet} buses. Shapes: {result.shapes}.")
        most_hr = problem.objective.mean_caps["bus_hr"] * problem.scenario.hours_per_year
        for number, phase in enumerate(result.phases, start=1):
            buses, hours = Exported(problem, result, f"gtfs-phase-{number}.zip").buses()
            print(
                f"  Phase {number}: {phase.saving_percent:.1f}% saved, {buses} buses, {hours:,.0f} "
                f"hours a year of {most_hr:,.0f}.",
                *(violation.text for violation in phase.violations),
            )

    def add(self):
        problem = self.week.changed("limits", service_change_percent=CHANGE_PERCENT, only_add=True)
        result = self.plan("A tenth more, only adding", problem)
        print(f"  The worst loss is {Exported(problem, result).worst_loss_min():.3f} min.")
        self.actions(problem)

    def cut(self):
        problem = self.week.changed("limits", service_change_percent=-CHANGE_PERCENT)
        self.plan("A tenth fewer, by new headways", problem.changed("network", method="retime"))
        self.plan("A tenth fewer, by a redesign", problem)
        # Longer headways also leave buses standing, so it takes more than a tenth of the trips.
        for share in THINNED_SHARES:
            result = self.plan(f"Every route thinned to {share:.0%}", thinned(self.week, share))
            hours = result.week.bus_hr_per_week / result.week.today.bus_hr_per_week
            if hours <= 1 - CHANGE_PERCENT / 100:
                break
        self.actions(problem)

    def actions(self, problem):
        before_s = cpu_s()
        actions = list_actions(problem)
        print(f"  {len(actions.ranked)} actions take {cpu_s() - before_s:.0f} s of CPU.")
        for action in actions.ranked:
            print(
                f"    {action.hr_per_year:+7,.0f} h ({action.driving_hr_per_year:+7,.0f} driving), "
                f"{action.saves_min_per_week:+8,.0f} min. {action_text(action)}"
            )
        lines = {action.line["id"]: n for n, action in reversed([*enumerate(actions.ranked, 1)])}
        numbers = sorted(lines.values())[:TICKED]
        document = ticked_document(problem.scenario.as_document(), actions, numbers)
        result = solved(replace(problem, scenario=parse_scenario(document)), with_prices=False)
        print(" ", *(notice.text for notice in result.notices if notice.code == "ticked_hours"))

    def changes(self):
        problem = changed(self.hour, places=PLACES[self.name])
        result = self.plan("Few changes", problem.changed("network", max_changes=MOST_CHANGES))
        print(f"  {sum(change.kind != 'retimed' for change in result.changes)} changes to routes.")

    def concepts(self):
        for name, document in concept_documents(self.hour.scenario.as_document()).items():
            result = self.plan(name, replace(self.hour, scenario=parse_scenario(document)))
            found = result.coverage
            print(
                f"  {found.spent_percent:.0f}% of hours on coverage. Of {found.of}, "
                f"{found.near_stop_percent:.1f}% are near a stop, and "
                f"{found.todays_near_stop_percent:.1f}% today. "
                f"Shapes: {result.shapes.plan}.",
                flush=True,
            )


def changed(problem, **tables):
    return replace(problem, scenario=parse_scenario(problem.scenario.as_document() | tables))


def thinned(problem, share):
    """Today's lines as edited ones, with this share of their departures in every period."""
    problem = problem.changed("network", method="edited").changed("limits", todays_buses=False)
    draft, headways_min = draft_of(problem.peak_hour), {}
    for period in problem.periods:
        for route in period.todays_network.routes:
            # An edited headway is for both directions, so the busier one's would add service.
            both_ways = len({pattern.direction for pattern in route.patterns})
            per_hr = sum(pattern.departures_per_hr for pattern in route.patterns) / both_ways
            headways_min.setdefault(route.id, {})[period.name] = 60 / (share * per_hr)
    lines = [replace(x, period_headways_min=headways_min.pop(x.route.id, {})) for x in draft.lines]
    edited = stored(Draft(draft.base_map, tuple(lines), headways_min))
    scenario = problem.scenario.changed("limits", max_headway_min=1440)
    return replace(problem, scenario=replace(scenario, edited=edited))


def main():
    parts = ("places", "add", "cut", "changes", "concepts")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=parts, help=", ".join(parts))
    parser.add_argument("--city", choices=PLACES, action="append")
    parser.add_argument("--effort", type=float, default=1)
    parser.add_argument("--keep", type=Path, help="a folder for the results")
    options = parser.parse_args()
    print_machine()
    for name in options.city or PLACES:
        if folder := sample_folder(name):
            print(f"\n{name}")
            board = Board(name, folder, options)
            for part in options.parts:
                getattr(board, part)()


if __name__ == "__main__":
    main()
