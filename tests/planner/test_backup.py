"""Backups of a running suite, and the stored formats that every later release must open."""

import contextlib
import os
import pwd
import zipfile
from pathlib import Path

import pytest

from demand.errors import InputError
from planner.stack import postgres
from planner.stack.backup import restore
from reports.exports import EXPORTS
from tests.support.files import LONG, TOTAL, text
from tests.support.populate import populate
from tests.support.suite import Client, Suite, gridwright, prepared
from tests.transit.gtfs.feeds import TOWN, files_of, zipped

STORED = Path(__file__).parent / "stored"


def contents(suite):
    """Everything that the admin can see, which `populate` makes everything there is."""
    admin = suite.sign_in("admin")
    lists = ("users", "cities", "datasets", "imports", "scenarios", "runs", "comparisons", "shares")
    found = {name: admin.get(name)["results"] for name in lists}
    # The example's run is cancelled, to spare the time.
    planned = [run for run in found["runs"] if not run["name"].startswith("Example")]
    found["results"] = [admin.get(f"runs/{run['id']}/map") for run in planned]
    found["files"] = [
        admin.request("GET", f"imports/{v['id']}/files/flows").content for v in found["imports"]
    ]
    return found


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    with prepared(tmp_path_factory.mktemp("original")) as suite:
        suite.link = populate(suite)
        suite.backup = suite.folder / "all of it.backup"
        assert suite.gridwright("backup", suite.backup).returncode == 0
        yield suite


def test_a_restore_into_an_empty_installation_brings_everything(original, tmp_path):
    copy = Suite(tmp_path)
    assert gridwright("restore", original.backup, "--data-dir", copy.data_dir).returncode == 0
    with copy:
        assert "welcome" not in copy.output()
        assert contents(copy) == contents(original)
        assert Client(copy.url, original.admin.token).run()["status"] == "done"
        assert Client(copy.url).get(f"links/{original.link}")["result"]["status"] == "optimal"


def test_data_is_overwritten_only_when_told(original):
    before = contents(original)
    original.admin.post("cities", name="Later", time_zone="UTC")
    refused = original.gridwright("restore", original.backup)
    assert (refused.returncode, "--force" in refused.stderr) == (2, True)
    assert contents(original) != before
    assert original.gridwright("restore", original.backup, "--force").returncode == 0
    assert contents(original) == before


def rewritten(source, target, member, change):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == member else old.read(name))


@pytest.mark.parametrize(
    "damage", ["cut short", "a flipped bit", "rows missing", "from the future"]
)
def test_a_damaged_backup_changes_nothing(original, tmp_path, damage):
    data, path = bytearray(original.backup.read_bytes()), tmp_path / "damaged"
    data[len(data) // 2] ^= 1
    path.write_bytes(data[:-200] if damage == "cut short" else data)
    if damage == "rows missing":
        rewritten(original.backup, path, "planner_user", lambda rows: b"")
    if damage == "from the future":
        rewritten(
            original.backup,
            path,
            "manifest.json",
            lambda m: m.replace(b"0001_initial", b"9999_later"),
        )
    before = contents(original)
    done = original.gridwright("restore", path, "--force")
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)
    assert contents(original) == before


@contextlib.contextmanager
def without_root():
    """Root may read anything."""
    own = os.geteuid()
    os.seteuid(own or pwd.getpwnam("nobody").pw_uid)
    try:
        yield
    finally:
        os.seteuid(own)


def test_a_backup_that_may_not_be_read_is_not_called_damaged(tmp_path):
    path = tmp_path / "copied.backup"
    path.touch(mode=0o000)
    with pytest.raises(InputError, match=r"may not read.*chown"), without_root():
        restore(path, overwrite=False)


def test_a_folder_is_not_called_a_damaged_backup(tmp_path):
    with pytest.raises(InputError, match="cannot be read: Is a directory"):
        restore(tmp_path, overwrite=False)


def test_a_database_that_refuses_is_not_blamed_on_the_backup(original):
    original.sql("CREATE ROLE powerless LOGIN")
    url = postgres.running_url(original.data_dir).replace(postgres.USER, "powerless", 1)
    env = original.env | {"DATABASE_URL": url}
    done = gridwright("restore", original.backup, "--force", env=env)
    assert "The database could not take" in done.stderr


# Leaves the data folder as the release that made the backup had it.
RESTORE_WITHOUT_MIGRATING = """
from pathlib import Path
from unittest.mock import patch
from planner.stack import backup

with patch.object(backup, "call_command"):
    backup.restore(Path({path!r}), overwrite=True)
"""


def test_a_format_1_data_folder_is_brought_up_to_date_by_starting(tmp_path):
    suite = Suite(tmp_path)
    code = RESTORE_WITHOUT_MIGRATING.format(path=str(STORED / "format-1.backup"))
    done = suite.gridwright("manage", "shell", "--command", code)
    assert done.returncode == 0, done.stderr
    assert suite.gridwright("manage", "migrate", "--check").returncode == 1
    with suite:
        admin = suite.sign_in("admin")
        assert text(LONG).encode() in contents(suite)["files"]
        old = admin.get("runs", search="stored town")["results"][0]
        again = admin.finished(f"runs/{admin.post('runs', scenario=old['scenario'])['id']}")
        stored = admin.get(f"runs/{old['id']}")["result"]
        assert again["result"]["total_cost_hr"] == pytest.approx(stored["total_cost_hr"], rel=1e-6)
        assert admin.get("compare", runs=f"{old['id']},{again['id']}")["ridden_as"] == "A"


@pytest.fixture(scope="module", params=sorted(path.name for path in STORED.glob("*.backup")))
def restored(request, tmp_path_factory):
    suite = Suite(tmp_path_factory.mktemp("restored"))
    backup = STORED / request.param
    assert suite.gridwright("restore", backup).returncode == 0
    with suite:
        suite.stored_as = request.param
        yield suite


def test_what_an_earlier_release_stored_still_opens(restored):
    admin, colleague = restored.sign_in("admin"), restored.sign_in("colleague")
    found = contents(restored)
    assert text(LONG).encode() in found["files"]
    (run,) = colleague.get("runs", search="stored town")["results"]
    stored = colleague.get(f"runs/{run['id']}")["result"]
    assert stored["demand"]["trips_per_hour"] == pytest.approx(TOTAL / 2)
    assert colleague.get(f"runs/{run['id']}/comments")["results"][0]["text"] == "Worth keeping."
    assert colleague.request("GET", f"runs/{run['id']}/exports/gtfs.zip").ok

    again = admin.finished(f"runs/{admin.post('runs', scenario=run['scenario'])['id']}")
    assert again["result"]["total_cost_hr"] == pytest.approx(stored["total_cost_hr"], rel=1e-6)
    assert admin.get(f"comparisons/{found['comparisons'][0]['id']}/result")["time_changes"]


def test_every_stored_run_has_its_exports_and_its_rows_are_not_rewritten(restored):
    admin, rows = restored.sign_in("admin"), "SELECT result FROM planner_run ORDER BY job_ptr_id"
    before = restored.sql(rows)
    names = [name for name, export in EXPORTS.items() if not export.needs_people]
    for run in admin.get("runs", status="done")["results"]:
        assert all(admin.request("GET", f"runs/{run['id']}/exports/{name}").ok for name in names)
    for kind in ("sweeps", "studies"):
        assert admin.get(f"{kind}/{admin.get(kind)['results'][0]['id']}/result")
    assert restored.sql(rows) == before


def test_a_stored_run_is_ridden_alike_with_todays_network(restored):
    admin = restored.sign_in("admin")
    old = admin.get("runs", search="stored town", sort="created")["results"][0]
    feed = {"files": ("feed.zip", zipped(files_of(TOWN)))}
    upload = admin.call("POST", "city-imports", data={"city": old["city"]}, files=feed)
    admin.finished(f"city-imports/{upload['id']}")
    today = admin.run(old["dataset"], network={"method": "today"})

    compared = admin.get("compare", runs=f"{old['id']},{today['id']}")
    rows = {row["key"]: [cell["value"] for cell in row["cells"]] for row in compared["results"]}
    assert compared["ridden_as"] == "B"
    assert rows["fleet"] == [old["summary"]["fleet"], today["summary"]["fleet"]]
    assert rows["weighted_min"][1] == pytest.approx(today["summary"]["weighted_min"], rel=1e-4)
    assert compared["time_changes"]["share_slower"] > 0.5


def test_stored_city_data_and_edited_lines_give_the_same_runs_again(restored):
    admin = restored.sign_in("admin")
    runs = admin.get("runs", search="served")["results"]
    assert len(runs) == (0 if restored.stored_as == "format-1.backup" else 4)
    for run in (own for own in runs if "anew" not in own["name"]):
        stored = admin.get(f"runs/{run['id']}")["result"]
        again = admin.finished(f"runs/{admin.post('runs', scenario=run['scenario'])['id']}")
        # The edited line drives 24 minutes every 12, so a layover takes a third bus.
        for_layover = run["method"] == "edited" and restored.stored_as == "format-2.backup"
        assert again["result"]["built"]["fleet"] == stored["built"]["fleet"] + for_layover
        assert again["result"]["built"]["lines"][0]["name"] == stored["built"]["lines"][0]["name"]
        assert again["result"]["people"]["residents"]["count"] == pytest.approx(
            stored["people"]["residents"]["count"]
        )
        # Its fleet was by frequencies, and is now counted from blocks.
        assert [
            period["buses_in_service"] for period in again["result"]["periods"]
        ] == pytest.approx([period["buses_in_service"] for period in stored["periods"]])
