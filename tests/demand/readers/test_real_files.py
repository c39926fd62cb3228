"""Public files as agencies publish them, through the command line."""

import json

import pytest
import tomli_w

from tests.support.suite import gridwright

SETS = ("bristol", "dc-lodes", "dc-bikeshare", "nyc-taxi", "sao-paulo", "bart", "lima")


def published(sample_data, name):
    """What must be found, and the files and options that it is found from."""
    expected = json.loads((sample_data / "expected.json").read_text())[name]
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
