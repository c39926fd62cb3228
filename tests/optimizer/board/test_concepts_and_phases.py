from dataclasses import replace
from functools import cache
from itertools import pairwise

import pytest

from optimizer.scenario import parse_scenario
from optimizer.scenario.concepts import concept_documents
from reports import board
from reports.notices import Reader, worded
from reports.search import worth
from tests.optimizer.board.town import board_town, notice, planned
from tests.optimizer.week import town as week
from tests.support.exported import Exported


@cache
def concepts():
    problem = board_town(height_km=5.6, limits={"max_stranded_percent": 100})
    documents = concept_documents(problem.scenario.as_document())
    return {
        name: planned(replace(problem, scenario=parse_scenario(document)))
        for name, document in documents.items()
    }


@pytest.mark.slow
class TestConcepts:
    def test_each_reaches_more_people_than_the_last_within_todays_buses(self):
        near = [result.coverage.near_stop_percent for result in concepts().values()]
        assert near[0] < near[1] < near[2]
        assert all(result.built.fleet <= result.today.fleet for result in concepts().values())

    def test_no_more_than_the_share_goes_to_coverage(self):
        for result in concepts().values():
            assert result.coverage.spent_percent <= result.coverage.asked_percent * 1.1

    def test_they_make_a_curve_from_ridership_to_coverage(self):
        points = board.concept_points(dict(reversed(concepts().items())))["points"]
        assert [point["name"] for point in points] == ["Ridership", "Balanced", "Coverage"]

    def test_a_line_that_costs_riders_time_says_what_needs_it(self):
        for result in concepts().values():
            for change in result.changes:
                if change.is_new_line and change.saves_hr < 0:
                    assert change.needed_by
                    assert "It is kept for" in worth(change)


def test_coverage_says_so_where_it_is_not_used():
    result = planned(board_town("retime", network={"coverage_percent": 20}))
    assert "Only a redesign" in notice(result, "coverage_unused")


@cache
def in_phases():
    problem = board_town(network={"phases": 2})
    return problem, planned(problem)


class TestPhases:
    def test_each_keeps_the_caps_and_the_last_is_the_plan(self):
        problem, result = in_phases()
        first, last = (Exported(problem, result, f"gtfs-phase-{n}.zip") for n in (1, 2))
        most_hr = result.today.timetable.bus_hr * problem.scenario.hours_per_year
        for exported, phase in zip((first, last), result.phases, strict=True):
            buses, hours = exported.buses()
            assert (buses, hours) == (phase.fleet, pytest.approx(phase.bus_hr_per_year, rel=1e-3))
            assert buses <= result.today.fleet
            assert hours <= most_hr * (1 + 1e-3)
        assert first.trips() != last.trips() == Exported(problem, result).trips()

    def test_every_change_is_made_in_just_one(self):
        _, result = in_phases()
        before, after = (
            {line.name for line in side.lines} for side in (result.today, result.built)
        )
        assert sorted(n for p in result.phases for n in p.withdrawn_routes) == sorted(
            before - after
        )
        assert sorted(n for p in result.phases for n in p.new_lines) == sorted(after - before)

    def test_the_saving_grows_to_the_plans(self):
        _, result = in_phases()
        savings = [0, *(phase.saving_percent for phase in result.phases)]
        assert all(earlier < later for earlier, later in pairwise(savings))
        assert savings[-1] == pytest.approx(result.against_today.saving_percent, abs=1e-3)

    def test_a_week_of_additions_is_made_a_route_at_a_time(self):
        limits = {"service_change_percent": 250, "only_add": True}
        problem = week.town("retime", network={"phases": 4}, limits=limits)
        result = worded(planned(problem), Reader())
        assert "reached in 2 phases, and not 4" in notice(result, "fewer_phases")
        assert result.phases[0].new_headways == ["main"]
        assert Exported(problem, result, "gtfs-phase-1.zip").worst_loss_min() < 0.01
