"""Fill a new installation with a little of everything that can be stored.

`python -m tests.support.populate FILE` writes the backup that tests/planner/stored keeps for a
stored format. Add one for each new format, and never renew an old one.
"""

import sys
import tempfile
from pathlib import Path

from tests.support.files import LONG, geojson, put
from tests.support.suite import Suite
from tests.transit.gtfs.feeds import TOWN, files_of, zipped
from tests.transit.streets import maps


def populate(suite):
    """Returns the token of a read-only link."""
    admin, colleague = suite.make_admin(), suite.add_user("colleague")
    city = admin.post("cities", name="Town", time_zone="Europe/Zurich")["id"]
    files = put(suite.folder, "od.csv", LONG), put(suite.folder, "zones.geojson", geojson())
    dataset = admin.upload(city, *files, name="Synthetic counts", scale=0.5)["dataset"]
    runs = [
        admin.run(dataset, "Stored town", limits={"max_fleet": 20}, area={"rotation_deg": 10}),
        admin.run(dataset, "Even grid", network={"kind": "homogeneous"}),
    ]
    first = runs[0]["id"]
    admin.post("comparisons", name="Both", run_ids=[run["id"] for run in runs])
    admin.post(
        "shares", kind="run", object_id=first, audience="user", user=colleague.get("me")["id"]
    )
    colleague.post(f"runs/{first}/comments", text="Worth keeping.")
    admin.post(f"runs/{first}/star")
    range_ = {"setting": "limits.max_fleet", "first": 1, "last": 30, "points": 2}
    admin.finished(f"sweeps/{admin.post('sweeps', scenario=runs[1]['scenario'], **range_)['id']}")
    admin.finished(f"studies/{admin.post('studies', solvers=['gp'])['id']}")
    return admin.post("shares", kind="run", object_id=first, audience="link")["url"].split("/")[-2]


def town_streets():
    """A grid over the town's zones and stops."""
    steps = [step / 200 for step in range(13)]
    along = [([[8.5 + step, 47.3], [8.5 + step, 47.36]], {}) for step in steps]
    across = [([[8.5, 47.3 + step], [8.56, 47.3 + step]], {}) for step in steps]
    return maps.geojson(along + across)


def populate_served_city(suite):
    """A city with each kind of city data, and runs of the methods that need them."""
    admin = suite.sign_in("admin")
    city = admin.post("cities", name="Served", time_zone="Europe/Zurich")["id"]
    files = put(suite.folder, "od.csv", LONG), put(suite.folder, "zones.geojson", geojson())
    dataset = admin.upload(city, *files, name="Synthetic counts again", scale=0.5)["dataset"]
    for kind, file in (
        ("feed", ("feed.zip", zipped(files_of(TOWN)))),
        ("streets", ("streets.geojson", town_streets())),
        ("boardings", ("boardings.csv", "route,boardings\n1,120\n")),
        ("people", ("people.csv", "zone,residents,jobs,no_car\n01,900,10,200\n02,300,700,30\n")),
    ):
        fields = {"city": city, "kind": kind}
        upload = admin.call("POST", "city-imports", data=fields, files={"files": file})
        assert admin.finished(f"city-imports/{upload['id']}")["status"] == "done"

    admin.run(dataset, "Served today", network={"method": "today"})
    search = {"method": "redesign", "effort": 0.01}
    admin.run(dataset, "Served anew", network=search, limits={"max_fleet": 8})
    lines = [{"id": "r1", "name": "Renamed", "headway_min": 12}]
    admin.run(dataset, "Served by hand", network={"method": "edited"}, lines=lines)
    week = [{"hours": "7-9"}, {"hours": "9-12", "dataset": dataset, "scale": 0.3}]
    admin.run(dataset, "Served all week", network={"method": "retime"}, periods=week)


def _without_the_example(admin):
    (city,) = (own["id"] for own in admin.get("cities")["results"] if "xample" in own["name"])
    for kind in ("runs", "scenarios", "city-data", "datasets"):
        for thing in admin.get(kind, city=city)["results"]:
            admin.call("DELETE", f"{kind}/{thing['id']}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, Suite(folder) as installation:
        populate(installation)
        populate_served_city(installation)
        # The example city would only make the file larger.
        _without_the_example(installation.admin)
        print(installation.gridwright("backup", Path(sys.argv[1]).resolve()).stdout)
