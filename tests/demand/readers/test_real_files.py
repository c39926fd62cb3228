"""Public files as agencies publish them, through the command line."""

import json
from typing import NamedTuple

import pytest
import tomli_w

from tests.support.suite import gridwright

FILE_KEYS = ("flows", "zones")
SETS = {
    "bristol": {
        "flows": "bristol-census/od.csv",
        "zones": "bristol-census/zones.geojson",
        "count": "all",
    },
    "dc-lodes": {
        "flows": "dc-lodes/dc_od_main_JT00_2023.csv.gz",
        "zones": "dc-lodes/dc_xwalk.csv.gz",
    },
    "dc-bikeshare": {"flows": "dc-bikeshare/202102-capitalbikeshare-tripdata.zip"},
    "nyc-taxi": {
        "flows": "nyc-green-taxi/green_tripdata_2022-03.parquet",
        "zones": "nyc-green-taxi/taxi_zones.zip",
    },
    "sao-paulo": {
        "flows": "saopaulo-od2017/Collective_transport_trips.xlsx",
        "zones": "saopaulo-od2017/centroides_zonasSP.csv",
        "zone_id": "NumeroZona",
    },
    "bart": {
        "flows": "bart-ridership/Ridership_January2017.xlsx",
        "zones": "bart-ridership/bart-stations.json",
        "sheet": "Weekday OD",
        "rows": "destinations",
    },
    "lima": {
        "flows": "lima-ohio-gmns/demand.csv",
        "zones": "lima-ohio-gmns/node.csv",
        "zone_id": "node_id",
        "crs": "EPSG:3735",
    },
}


class Found(NamedTuple):
    """Worked out without our readers. A centre is the trips' mean longitude and latitude."""

    trips: float
    unplaced_trips: float
    origin_centre: tuple
    destination_centre: tuple


EXPECTED = {
    "bristol": Found(238_805, 0, (-2.5614, 51.4825), (-2.5712, 51.4842)),
    "dc-lodes": Found(220_857, 0, (-77.0128, 38.9113), (-77.0271, 38.9057)),
    "dc-bikeshare": Found(77_399, 106, (-77.0313, 38.9072), (-77.0309, 38.9062)),
    "nyc-taxi": Found(77_465, 1_072, (-73.9324, 40.7704), (-73.9351, 40.7638)),
    "sao-paulo": Found(9_323_184.04, 5_970_957.59, (-46.625, -23.5757), (-46.6249, -23.5754)),
    "bart": Found(402_303.35, 2_523.9, (-122.299, 37.7834), (-122.298, 37.7851)),
    "lima": Found(32_041, 0, (-84.1303, 40.7602), (-84.1308, 40.7588)),
}


def options_of(name, sample_data):
    paths = {key: str(sample_data / SETS[name][key]) for key in SETS[name].keys() & FILE_KEYS}
    return SETS[name] | paths


@pytest.mark.parametrize("name", SETS)
def test_inspect_gives_the_known_figures(sample_data, name):
    options, expected = options_of(name, sample_data), EXPECTED[name]
    flows = options.pop("flows")
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in options.items()]
    report = json.loads(gridwright("inspect", flows, *flags, "--json").stdout)
    assert report["trips"] == pytest.approx(expected.trips, abs=0.01)
    assert report["unplaced_trips"] == pytest.approx(expected.unplaced_trips, abs=0.01)
    assert report["origin_centre"] == pytest.approx(expected.origin_centre, abs=1e-4)
    assert report["destination_centre"] == pytest.approx(expected.destination_centre, abs=1e-4)


@pytest.mark.parametrize("name", SETS)
def test_each_set_solves(sample_data, tmp_path, name):
    (tmp_path / "s.toml").write_text(tomli_w.dumps({"demand": options_of(name, sample_data)}))
    result = json.loads(gridwright("solve", tmp_path / "s.toml", "--json").stdout)
    assert (result["status"], result["solver"]) == ("optimal", "gp")
    assert result["built"]["within_limits"]


@pytest.mark.parametrize(
    ("name", "words"),
    [("SiouxFalls.omx", "360,600 trips between 24 zones"), ("example.omx", "travel times")],
)
def test_omx_files_that_cannot_be_used_alone(sample_data, name, words):
    done = gridwright("inspect", sample_data / "omx" / name)
    assert done.returncode == 2
    assert words in done.stderr


def test_munich_reads_with_its_zones(sample_data):
    folder = sample_data / "model-matrices"
    flows, zones = folder / "MR_7.0_8.0.txt", folder / "munich_zones.geojson"
    report = json.loads(gridwright("inspect", flows, "--zones", zones, "--json").stdout)
    shaped = {str(f["properties"]["NO"]) for f in json.loads(zones.read_text())["features"]}
    listed = [line.split() for line in flows.read_text().splitlines()[5:]]
    assert report["trips"] == sum(int(n) for *ends, n in listed if {*ends} <= shaped)
    assert report["trips"] + report["unplaced_trips"] == sum(int(n) for *_, n in listed)


def test_seattles_emme_matrix_reads_with_its_centroids(sample_data):
    flows, zones = (
        sample_data / "model-matrices" / name for name in ("airport.in", "centroids.in")
    )
    done = gridwright("inspect", flows, "--zones", zones, "--crs", "2285", "--json")
    total = sum(float(line.split(":")[1]) for line in flows.read_text().splitlines() if ":" in line)
    report = json.loads(done.stdout)
    assert report["trips"] == pytest.approx(total)
    assert report["origin_centre"] == pytest.approx([-122.3, 47.5], abs=0.1)
