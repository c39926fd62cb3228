"""Real feeds through the command line, against figures that were worked out independently."""

import json

import pytest
import tomli_w

from tests.support.needs import known_figures
from tests.support.suite import gridwright

RIDDEN = ("madison", "logan", "porto-alegre")
ONLY_READ = (
    "feeds/saopaulo.zip",
    "feeds/bydgoszcz.gtfs.zip",
    "dc-city/rail-gtfs-static.zip",
    "addison-vermont/addisoncounty-vt-us-gtfs.zip",
)


@pytest.fixture
def expected(sample_data, name):
    known = known_figures(sample_data / "expected-networks.json")[name]
    return known | {"feeds": [str(sample_data / feed) for feed in known["feeds"]]}


@pytest.mark.parametrize("name", RIDDEN + ONLY_READ)
def test_a_feed_has_its_departures_and_bus_hours(expected):
    done = gridwright("inspect-feed", *expected["feeds"], "--date", expected["date"], "--json")
    found = json.loads(done.stdout)
    for key in ("departures", "vehicle_hr"):
        assert found[key] == pytest.approx(expected[key], rel=0.003)


@pytest.mark.parametrize("name", RIDDEN)
def test_todays_network_is_ridden_to_its_figures(expected, sample_data, tmp_path):
    scenario = {
        "demand": {"flows": str(sample_data / expected["flows"])},
        "city": {"feeds": expected["feeds"], "date": expected["date"]},
        "network": {"method": "today"},
        "parameters": {"preset": "agency"},
        "area": {"outline": "none"},
    }
    (tmp_path / "today.toml").write_text(tomli_w.dumps(scenario))
    built = json.loads(gridwright("solve", tmp_path / "today.toml", "--json").stdout)["built"]
    for key in ("vehicle_hr", "buses_in_service", "weighted_min", "unserved_trips_per_hour"):
        assert built[key] == pytest.approx(expected[key], rel=0.003)
    assert built["boardings_per_hour"] == pytest.approx(expected["boardings_per_hour"], rel=0.02)
