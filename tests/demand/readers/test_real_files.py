"""Public files as agencies publish them, through the command line."""

import json

import pytest
import tomli_w

from tests.support.needs import known_figures
from tests.support.suite import gridwright

SETS = ("bristol", "dc-lodes", "dc-bikeshare", "nyc-taxi", "sao-paulo", "bart", "lima")


def published(sample_data, name):
    """What must be found, and the files and options that it is found from."""
    expected = known_figures(sample_data / "expected.json")[name]
    given = {"flows": expected["flows"], **expected["options"]}
    return expected, given | {
        k: str(sample_data / given[k]) for k in ("flows", "zones") if k in given
    }


@pytest.mark.parametrize("name", SETS)
def test_inspect_gives_the_published_values(sample_data, name):
    expected, options = published(sample_data, name)
    flows = options.pop("flows")
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in options.items()]
    report = json.loads(gridwright("inspect", flows, *flags, "--json").stdout)
    for key in ("trips", "unplaced_trips"):
        assert report[key] == pytest.approx(expected[key], abs=0.01)
    for key in ("origin_centre", "destination_centre"):
        assert report[key] == pytest.approx(expected[key], abs=1e-4)


@pytest.mark.parametrize("name", SETS)
def test_each_set_solves(sample_data, tmp_path, name):
    (tmp_path / "s.toml").write_text(tomli_w.dumps({"demand": published(sample_data, name)[1]}))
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
