"""A plan far outside ordinary practice says so at the top, with the likely cause."""

from tests.optimizer.headways.town import town
from tests.support.cities import EXAMPLE
from tests.support.solving import solved


def alerts(problem):
    return " ".join(solved(problem, with_prices=False).alerts)


def test_an_ordinary_plan_has_no_alert():
    assert alerts(EXAMPLE.problem(limits={"max_fleet": 190})) == ""


def test_demand_that_was_left_unscaled_is_named_as_the_cause():
    found = alerts(EXAMPLE.problem(demand={"scale": 3}, parameters={"preset": "paper"}))
    assert "far more than any agency runs" in found
    assert "Check the demand's scale" in found
    assert "try the present-day preset" in found


def test_nearly_empty_buses_point_to_too_low_a_scale(tmp_path):
    assert "scale is probably too low" in alerts(town(tmp_path, demand={"scale": 0.01}))


def test_a_large_loss_of_trips_is_an_alert_and_a_small_one_is_a_note():
    cut = solved(EXAMPLE.problem(area={"width_km": 5, "height_km": 5}), with_prices=False)
    whole = solved(EXAMPLE.problem(), with_prices=False)
    assert any("trips an hour (" in text for text in cut.alerts)
    assert any("trips an hour (" in text for text in whole.warnings)
    assert whole.alerts == []
