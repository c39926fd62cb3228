"""Porto Alegre's hexagons and Washington's blocks, against sums taken straight from the files."""

import csv
import gzip
from dataclasses import replace

import numpy as np
import pyproj
import pytest

from demand.readers.people.reading import read_people
from demand.readers.people.settings import PeopleSettings
from demand.readers.reading import File
from tests.optimizer.people.town import with_people
from tests.support.cities import WASHINGTON
from tests.support.solving import solved
from tests.support.street_cities import PORTO_ALEGRE

LODES = ("dc-city/DC_2021_rac.csv.gz", "dc-city/DC_2021_wac.csv.gz", "dc-lodes/dc_xwalk.csv.gz")
HEXAGONS = "porto-alegre/poa_hexgrid.csv"


def column(path, name):
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt", encoding="latin-1") as stream:
        return np.array([float(row[name].replace("NA", "") or 0) for row in csv.DictReader(stream)])


def read(folder, *names):
    return read_people([File.at(folder / name) for name in names], PeopleSettings())


def test_porto_alegres_residents_near_a_stop_agree_with_distances_on_the_globe(sample_data):
    found = read(sample_data, HEXAGONS)
    lon, lat, residents, jobs = (
        column(sample_data / HEXAGONS, name) for name in ("lon", "lat", "population", "jobs")
    )
    assert (found.report["residents"], found.report["jobs"]) == (residents.sum(), jobs.sum())
    assert found.people.groups == {}

    problem = PORTO_ALEGRE.problem(
        sample_data, network={"method": "today"}, area={"outline": "none"}
    )
    figures = solved(with_people(problem, found.people)).people.residents.plan
    stops, globe = problem.busiest_period.today.network.stops.points, pyproj.Geod(ellps="WGS84")
    homes = np.column_stack([lon, lat])
    apart_m = (globe.inv(*np.broadcast_to(home, stops.shape).T, *stops.T)[2] for home in homes)
    walk_m = problem.scenario.riding_rules.walk_detour * np.array([own.min() for own in apart_m])
    near = np.average(walk_m <= 400, weights=residents)
    assert figures["share_near_400_m"] == pytest.approx(near, abs=0.002)
    assert 0 < figures["jobs_30_mean"] < figures["jobs_45_mean"] < figures["jobs_60_mean"]
    assert figures["jobs_60_mean"] < jobs.sum()


def test_washingtons_groups_and_everyone_else_make_up_its_residents(sample_data):
    found = read(sample_data, *LODES)
    homes, work = (sample_data / name for name in LODES[:2])
    assert found.report["residents"] == column(homes, "C000").sum()
    assert found.report["jobs"] == column(work, "C000").sum()
    assert found.people.groups["Black or African American"].sum() == column(homes, "CR02").sum()

    sample = replace(WASHINGTON, feeds=("dc-city/rail-gtfs-static.zip",))
    problem = sample.problem(sample_data, network={"method": "today"})
    people = solved(with_people(problem, found.people)).people
    assert len(people.groups) == 7
    assert people.groups[-1].members.name == "Minority (estimated)"
    for group in people.groups:
        both = (group.members, group.others)
        reached = np.average(
            [c.plan["jobs_45_mean"] for c in both], weights=[c.count for c in both]
        )
        assert reached == pytest.approx(people.residents.plan["jobs_45_mean"])
    low_paid = people.groups[0]
    assert "jobs_30_mean" in low_paid.flags
