"""Notices are data, and become sentences for each reader."""

import pytest

from optimizer.assess.limits import base
from optimizer.notices import note
from optimizer.plan import solve
from optimizer.problem.problem import Problem
from optimizer.scenario import parse_scenario
from reports.notices import Reader, text_of, worded
from reports.units import Units
from tests.optimizer.week.town import WEEK, town
from tests.support.solving import solved

IN_MILES = Reader(Units("USD", miles=True))


def pattern(**sections):
    return Problem(parse_scenario({"demand": {"pattern": "monocentric"}, **sections}))


def test_one_result_is_worded_for_a_files_author_and_for_a_reader_in_miles():
    result = solve(pattern(area={"width_km": 8.2}), with_prices=False)
    (notice,) = (notice for notice in result.notices if notice.code == "side_rounded")
    assert (notice.values["asked_km"], notice.text, result.warnings) == (8.2, "", [])

    for_author = worded(result, Reader(knows_keys=True))
    assert for_author.warnings == [notice.text for notice in for_author.notices]
    assert for_author.warnings[0].startswith("width_km = 8.2 is not a whole number of 0.5 km cells")
    assert worded(for_author, IN_MILES).warnings[0].startswith("The width of 5.1 miles is not")


def test_a_name_that_looks_like_a_distance_or_a_key_stays_as_it_is():
    names = ["5 km loop", "max_fleet", "{routes}"]
    assert text_of(note("lines_straight", routes=names), IN_MILES).endswith(f"{', '.join(names)}.")


def test_two_loads_that_differ_never_read_alike():
    values = {"allowed": 60, "lines": 1, "route": "A", "found": 61.94, "today": 61.91}
    assert "61.94 riders, against 61.91" in text_of(note("vehicle_capacity", **values), Reader())


def test_a_notice_of_a_quiet_period_is_kept_and_names_it():
    night = {"name": "night", "days": "weekdays", "hours": "22-24", "scale": 0.05}
    result = solved(town("today", periods=[*WEEK, night]))
    assert (
        "night: No buses run, so only trips that are short enough to walk are served."
        in result.warnings
    )
    assert result.periods[-1].problems == []


def test_a_yearly_cap_without_periods_is_named_priced_and_can_be_followed():
    refused = solved(pattern(limits={"max_revenue_hr_per_year": 50_000, "max_headway_min": 10}))
    assert refused.conflicts[0].limits[0] == "max_revenue_hr_per_year"
    assert "max_fleet" not in refused.message + refused.conflicts[0].message
    followed = solved(pattern(limits={**refused.buildable, "max_headway_min": 10}))
    assert followed.built.problems == []
    bound = solved(pattern(limits={"max_revenue_hr_per_year": 2_000_000}))
    assert "max_revenue_hr_per_year" in [gain.limit for gain in bound.prices]


def test_a_new_limit_takes_one_class_and_its_setting(monkeypatch):
    """A setting that no class holds today's routes to stands in for a new one."""
    monkeypatch.setattr(base, "LIMITS", dict(base.LIMITS))

    class LongestHeadway(base.NetworkLimit):
        key = "max_headway_min"

        def check_network(self, network):
            return self.at_most(max(route.headway_min for route in network.routes))

    result = solve(town("today", periods=WEEK[:2], limits={"max_headway_min": 45}))
    peak, midday = worded(result, Reader()).periods
    assert peak.problems == []
    assert midday.problems == ["midday: The longest headway is 45, and the plan has 60."]


@pytest.mark.parametrize(
    ("length_km", "metric", "in_miles"),
    [(1609.344, "1,609 km", "1,000 miles"), (0.4, "400 m", "¼ mile"), (0.05, "50 m", "164 ft")],
)
def test_a_length_is_put_in_the_readers_units(length_km, metric, in_miles):
    assert (Units().length(length_km), IN_MILES.units.length(length_km)) == (metric, in_miles)
