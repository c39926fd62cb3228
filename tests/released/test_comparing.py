import pytest
from optimizer.compare import comparability_warnings, differing_inputs
from optimizer.journeys import Ridden, time_changes
from optimizer.maps import ground_layers
from optimizer.scenario.files import load_scenario

from optimizer.plan import make_plan
from optimizer.scenario import parse_scenario
from tests.support.suite import ROOT


@pytest.mark.slow
def test_the_sampled_change_in_trip_time_matches_the_two_results():
    loaded = load_scenario(ROOT / "examples" / "scenario.toml")
    scenarios = [loaded.scenario, loaded.scenario.changed("limits", max_fleet=170)]
    plans = [make_plan(scenario, loaded.flows) for scenario in scenarios]
    ridden = [Ridden(p.result, loaded.scenario.parameters, ground_layers(p.ground)) for p in plans]
    before, after = (p.result["built"]["door_to_door_min"] for p in plans)
    changes = time_changes(loaded.flows, *ridden)
    assert after - before > 1
    assert changes["mean_change_min"] == pytest.approx(after - before, abs=0.1)
    assert changes["share_slower"] > changes["share_faster"]
    same = time_changes(loaded.flows, ridden[0], ridden[0])
    assert {value for row in same["change_min"] for value in row} == {0, None}


@pytest.mark.parametrize(
    ("change", "label", "warning"),
    [
        ({"limits": {"max_fleet": 900}}, "Fleet cap", None),
        ({"parameters": {"value_of_time_per_hr": 9}}, "Value of time", "value of time differs"),
        ({"area": {"width_km": 8}}, "Width", "areas differ"),
        ({"demand": {"pattern": "commute", "scale": 2}}, "Demand scale", "demand differs"),
    ],
)
def test_exactly_what_differs_and_whether_totals_compare(change, label, warning):
    scenarios = [parse_scenario({"demand": {"pattern": "commute"}} | more) for more in ({}, change)]
    documents = [scenario.as_document() for scenario in scenarios]
    assert [row["label"] for row in differing_inputs(documents)] == [label]
    found = comparability_warnings([make_plan(s).result for s in scenarios], documents, True)
    assert [warning in text for text in found] == [True] * bool(warning)
