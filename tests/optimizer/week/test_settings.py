"""Periods in a scenario, and where each one's trips come from."""

import pytest

from demand.errors import InputError, SettingsError
from optimizer.problem.files import load_scenario, parse_toml, to_toml
from optimizer.scenario import parse_scenario
from tests.support.solving import solved

AM = {"name": "am", "days": "weekdays", "hours": "7-9"}
PATTERN = {"pattern": "commute"}


def problems(*periods):
    with pytest.raises(SettingsError) as raised:
        parse_scenario({"demand": PATTERN, "periods": list(periods)})
    return raised.value.problems


@pytest.mark.parametrize(
    ("first", "second", "moment"),
    [
        (AM, {"days": "daily", "hours": "8:30-12"}, "Monday at 08:30"),
        ({"days": "weekdays", "hours": "20-2"}, {"days": "saturday", "hours": "1-9"}, "Saturday"),
        ({"days": "sunday", "hours": "22-8"}, AM, "Monday at 07:00"),
    ],
)
def test_overlapping_periods_are_named_with_the_moment_that_they_share(first, second, moment):
    found = problems(first | {"name": "one"}, second | {"name": "two"})
    assert f'"two" overlaps "one": both hold {moment}' in found["periods[2].hours"]


def test_periods_that_only_touch_or_differ_in_days_are_fine():
    periods = [AM, {"hours": "9-16"}, {"days": "weekends", "hours": "7-9"}]
    scenario = parse_scenario({"demand": PATTERN, "periods": periods})
    assert [own.name for own in scenario.periods] == ["am", "Period 2", "Period 3"]
    assert scenario.hours_per_year == pytest.approx((10 + 35 + 4) * 365.25 / 7)


def test_each_fault_is_told_under_its_period():
    found = problems({"name": "a"}, AM | {"days": "mondays", "scale": 0, "zones": "z.csv"})
    faults = [(1, "hours"), (2, "days"), (2, "scale"), (2, "zones")]
    assert set(found) == {f"periods[{n}].{key}" for n, key in faults}
    assert "is taken" in problems(AM, AM | {"hours": "9-12"})["periods[2].name"]


def test_the_preset_is_labelled_as_assumed_and_survives_a_file():
    scenario = parse_scenario({"demand": PATTERN, "periods": "ordinary-week"})
    assert all(own.assumed for own in scenario.periods)
    text = to_toml(scenario.as_document())
    assert parse_scenario(parse_toml(text.encode(), "week.toml")) == scenario


def planned(folder, demand, *periods):
    """Two working weeks: 60 trips each weekday at 8, 10 at 12, and 30 each weekend day at 12."""
    rows = ["started_at,start_lon,start_lat,end_lon,end_lat"]
    for day in range(4, 18):
        is_weekend = day % 7 in (2, 3)
        for hour, count in ((12, 30),) if is_weekend else ((8, 60), (12, 10)):
            for trip in range(count):
                ends = f"8.5{trip % 7}1,47.3{trip % 5}2,8.5{trip % 3 + 7}3,47.3{trip % 4 + 5}4"
                rows.append(f"2027-01-{day:02d} {hour:02d}:{trip % 60:02d}:00,{ends}")
    (folder / "trips.csv").write_text("\n".join(rows))
    (folder / "own.csv").write_text("o_lon,o_lat,d_lon,d_lat,trips\n8.51,47.31,8.58,47.37,44\n")
    document = {"demand": {"flows": "trips.csv"} | demand, "periods": list(periods)}
    (folder / "week.toml").write_text(to_toml(document | {"area": {"outline": "none"}}))
    result = solved(load_scenario(folder / "week.toml").problem(), with_prices=False)
    return [own.demand.trips_per_hour for own in result.periods]


MIDDAY, WEEKEND = {"hours": "10-15"}, {"days": "weekends", "hours": "10-13"}


def test_records_with_times_fill_the_periods_by_themselves(tmp_path):
    assert planned(tmp_path, {}, AM, MIDDAY, WEEKEND) == pytest.approx([30, 2, 10])
    assert planned(tmp_path, {"scale": 10}, AM, MIDDAY | {"scale": 2}) == pytest.approx([300, 40])


def test_a_scale_that_was_set_for_all_the_records_fits_the_busiest_period(tmp_path):
    demand = {"scale": 0.5, "scale_fits_peak": True}
    assert planned(tmp_path, demand, AM, WEEKEND) == pytest.approx([410, 410 / 3])


def test_a_period_can_be_a_multiple_of_the_hours_that_the_demand_picks(tmp_path):
    demand = {"days": "weekdays", "hours": "8-9"}
    assert planned(tmp_path, demand, AM, MIDDAY | {"scale": 0.5}) == pytest.approx([30, 30])


def test_a_period_can_have_flows_of_its_own(tmp_path):
    own = WEEKEND | {"flows": "own.csv", "scale": 0.5}
    assert planned(tmp_path, {"scale": 3}, AM, own) == pytest.approx([90, 66])
    assert planned(tmp_path, {"scale": 3}, AM, own | {"flows_scale": 1}) == pytest.approx([90, 22])


def test_a_period_in_which_no_record_starts_is_named(tmp_path):
    with pytest.raises(InputError, match='The period "night": No trips'):
        planned(tmp_path, {}, AM, {"name": "night", "hours": "22-2"})
