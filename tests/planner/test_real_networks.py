"""Real feeds through the command line, against figures that were worked out independently."""

import json
from typing import NamedTuple

import pytest
import tomli_w

from tests.support.needs import need
from tests.support.suite import gridwright


class Service(NamedTuple):
    """From 07:00 to 09:00. `vehicle_hr` is the buses' driving, in each hour."""

    feeds: list
    date: str
    departures: float
    vehicle_hr: float


class Ridden(NamedTuple):
    buses_in_service: float
    weighted_min: float
    boardings_per_hour: float
    unserved_trips_per_hour: float


SERVICE = {
    "madison": Service(["madison/mmt_gtfs.zip"], "2014-10-15", 355, 99.479),
    "logan": Service(["logan/gtfs"], "2022-03-16", 97, 16.244),
    "porto-alegre": Service(
        ["porto-alegre/poa.zip", "porto-alegre/poa_trensurb.zip"], "2019-05-15", 1_606, 627.05
    ),
    "sao-paulo": Service(["feeds/saopaulo.zip"], "2019-10-16", 2_136.221, 1_217.804),
    "bydgoszcz": Service(["feeds/bydgoszcz.gtfs.zip"], "2020-04-18", 346, 69.292),
    "metrorail": Service(["dc-city/rail-gtfs-static.zip"], "2026-04-15", 205, 0),
    "addison": Service(["addison-vermont/addisoncounty-vt-us-gtfs.zip"], "2016-10-19", 21, 4.5),
}
RIDDEN = {
    "madison": Ridden(114.271, 75.162, 10_429.9, 21.5),
    "logan": Ridden(20.286, 72.334, 906.2, 2.04),
    "porto-alegre": Ridden(690.967, 45.79, 19_257.8, 9),
}


def feeds_of(name, sample_data):
    return [str(sample_data / feed) for feed in SERVICE[name].feeds]


@pytest.mark.parametrize("name", SERVICE)
def test_a_feed_has_its_departures_and_bus_hours(sample_data, name):
    feeds, expected = feeds_of(name, sample_data), SERVICE[name]
    found = json.loads(gridwright("inspect-feed", *feeds, "--date", expected.date, "--json").stdout)
    assert found["departures"] == pytest.approx(expected.departures, rel=0.003)
    assert found["vehicle_hr"] == pytest.approx(expected.vehicle_hr, rel=0.003)


@pytest.mark.parametrize("name", RIDDEN)
def test_todays_network_is_ridden_to_its_figures(sample_data, tmp_path, name):
    trips = sample_data / name / "trips-sample.csv"
    need(trips.exists(), f"{name}/{trips.name}, which has no public source,")
    scenario = {
        "demand": {"flows": str(trips)},
        "city": {"feeds": feeds_of(name, sample_data), "date": SERVICE[name].date},
        "network": {"method": "today"},
        "parameters": {"preset": "agency"},
        "area": {"outline": "none"},
    }
    (tmp_path / "today.toml").write_text(tomli_w.dumps(scenario))
    built = json.loads(gridwright("solve", tmp_path / "today.toml", "--json").stdout)["built"]
    expected = RIDDEN[name]
    assert built["vehicle_hr"] == pytest.approx(SERVICE[name].vehicle_hr, rel=0.003)
    for key in ("buses_in_service", "weighted_min", "unserved_trips_per_hour"):
        assert built[key] == pytest.approx(getattr(expected, key), rel=0.003)
    assert built["boardings_per_hour"] == pytest.approx(expected.boardings_per_hour, rel=0.02)
