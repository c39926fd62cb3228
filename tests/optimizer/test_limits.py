import pytest

from tests.optimizer.towns import case


@pytest.mark.slow
@pytest.mark.parametrize("cap", ["max_fleet", "max_cost_per_hr"])
def test_the_model_has_a_design_at_the_nearest_cap_and_none_below(cap):
    standards = {"max_spacing_km": 0.6, "max_headway_min": 20}
    (conflict,) = case("town", limits={cap: 20, **standards})["conflicts"]
    assert {cap, "max_spacing_km", "max_headway_min"} <= {*conflict["limits"]}
    needed = conflict["nearest"][cap]
    assert f"at least {needed:,}" in conflict["message"]
    assert case("town", limits={cap: needed, **standards})["status"] == "optimal"
    assert case("town", limits={cap: needed - 1, **standards})["design"] is None


def test_where_whole_buses_need_more_that_figure_is_given_and_works():
    limits = {"max_spacing_km": 0.4, "max_fleet": 30}
    result = case("chessboard", limits=limits)
    fleet = result["buildable"]["max_fleet"]
    assert fleet > result["conflicts"][0]["nearest"]["max_fleet"]
    assert f"at least {fleet} buses" in result["message"]
    assert case("chessboard", limits=limits | result["buildable"])["built"]["within_limits"]


@pytest.mark.slow
def test_each_way_out_of_crowding_works():
    limits = {"min_headway_min": 20, "min_spacing_km": 1.5}
    nearest = case("town", limits=limits)["conflicts"][0]["nearest"]
    capacity = {"vehicle_capacity": nearest.pop("vehicle_capacity")}
    assert case("town", limits=limits, parameters=capacity)["status"] == "optimal"
    for name, value in nearest.items():
        assert case("town", limits=limits | {name: value})["status"] == "optimal"


@pytest.mark.slow
def test_a_binding_limit_has_the_price_of_easing_it():
    result = case("town-fleet")
    eased = case("town-fleet", limits={"max_fleet": 301})
    price = result["prices"][0]
    assert price["limit"] == "max_fleet"
    before_hr, after_hr = (own["built"]["total_cost_hr"] for own in (result, eased))
    assert price["saves_hr"] == pytest.approx(before_hr - after_hr)
    assert price["saves_hr"] > 1


def test_a_slack_limit_has_no_price():
    assert case("town", limits={"max_fleet": 5000})["prices"] == []
