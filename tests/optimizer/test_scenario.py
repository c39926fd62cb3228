import pytest

from demand.errors import InputError, SettingsError
from optimizer.problem.files import load_scenario
from optimizer.scenario import parse_scenario
from reports.reference import reference_page
from tests.optimizer.towns import plan, trips
from tests.support.files import geojson, put, square
from tests.support.suite import ROOT

PATTERN = '[demand]\npattern = "commute"\n'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", r"\[demand\]: is missing"),
        (
            PATTERN + "[parameters]\ncruise_speed_kmh = 0",
            "cruise_speed_kmh: must be from 0.1 to 500",
        ),
        (PATTERN + "[parameters]\nwalk_weight = nan", "walk_weight: must be from"),
        (PATTERN + '[parameters]\nwalk_weight = "2"', "must be a number without quotes"),
        (PATTERN + "[parameters]\nvalue_of_time = 9", 'Did you mean "value_of_time_per_hr"'),
        (PATTERN + "[limit]\nmax_fleet = 9", 'Did you mean "limits"'),
        (PATTERN + "max_fleet = 9", r"belongs under \[limits\]"),
        (PATTERN + 'flows = "od.csv"', "cannot be used together"),
        (PATTERN + "[limits]\nmin_headway_min = 90", "min_headway_min: is above the longest"),
        (PATTERN + "[area]\ncentre_lon = 3", "centre_lat: is missing"),
        (PATTERN + '[area]\noutline = "POLYGON ((0 0, 1 1))"', "not a polygon"),
        (PATTERN + "[timetable]\nheadways_min = [90]", "no headway within the limits"),
        (PATTERN + '[timetable]\ntime_zone = "Europe/Londn"', 'Did you mean "Europe/London"'),
        ("format_version = 2\n" + PATTERN, "newer Gridwright"),
        ('[demand]\npattern = "comute"', 'Did you mean "commute"'),
        ('[demand]\nflows = "gone.csv"', "gone.csv cannot be opened"),
        ("[demand]\nscale = 0,5", "not valid TOML.*line 2"),
    ],
)
def test_the_message_names_the_key_and_the_mend(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load_scenario(put(tmp_path, "s.toml", text))


def test_all_problems_are_reported_together():
    with pytest.raises(SettingsError) as refusal:
        parse_scenario({"parameters": {"walk_speed_kmh": 0, "colour": 1}, "network": {"kind": 3}})
    assert len(refusal.value.problems) == 3


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows(tmp_path, encoding):
    path = put(tmp_path, "s.toml", PATTERN.replace("\n", "\r\n").encode(encoding))
    assert load_scenario(path).scenario.demand.pattern == "commute"


def test_a_preset_fills_in_only_what_is_left_out():
    parameters = parse_scenario({"parameters": {"preset": "agency", "layover_min": 9}}).parameters
    assert (parameters.cost_per_vehicle_hr, parameters.layover_min) == (130, 9)


def test_an_outline_file_is_read_from_beside_the_scenario(tmp_path):
    put(tmp_path, "edge.geojson", geojson([({}, square(0, 0, 4))]))
    loaded = load_scenario(put(tmp_path, "s.toml", PATTERN + '[area]\noutline = "edge.geojson"'))
    assert loaded.scenario.area.outline.startswith("POLYGON")


def test_a_side_that_is_no_whole_number_of_cells_grows_aloud():
    result = plan(demand={"pattern": "commute"}, area={"width_km": 4.2})
    assert result["area"]["width_km"] == 4.5
    assert "so it is 4.5" in result["warnings"][0]


def test_demand_that_nobody_rides_is_bad_input():
    with pytest.raises(InputError, match="5 stay within one cell"):
        plan(trips((1.1, 1.1, 1.2, 1.2, 5)))


def test_the_reference_page_is_current():
    # To renew it: python -m reports.reference > docs/scenario-reference.md
    assert (ROOT / "docs" / "scenario-reference.md").read_text() == reference_page()
