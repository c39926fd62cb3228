"""Fill a new installation with a little of everything that can be stored.

`python -m tests.support.populate FILE` writes the backup that tests/planner/stored keeps for a
stored format. Add one for each new format, and never renew an old one.
"""

import sys
import tempfile
from pathlib import Path

from tests.support.files import LONG, geojson, put
from tests.support.suite import Suite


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


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, Suite(folder) as installation:
        populate(installation)
        # The example city would only make the file larger.
        example = installation.admin.get("runs", search="example")["results"][0]
        for path in (
            f"{kind}s/{example[key]}"
            for kind, key in (("run", "id"), ("scenario", "scenario"), ("dataset", "dataset"))
        ):
            installation.admin.call("DELETE", path)
        print(installation.gridwright("backup", Path(sys.argv[1]).resolve()).stdout)
