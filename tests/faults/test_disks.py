"""The disk fills, the system cleans its temporary folder, and a kill leaves files behind."""

import contextlib
import os
import shutil
import subprocess
from pathlib import Path

import psycopg
import pytest

from planner import scratch
from tests.support.chaos import AT_WORK, GATES, closed, kill, let_silence_pass
from tests.support.suite import Client, prepared, wait_for
from tests.transit.gtfs.feeds import TOWN, files_of, zipped

FULL = "The server's disk is full"
FEED = zipped(files_of(TOWN))
# Too large for the web server to hold in memory.
LARGE_FEED = zipped(files_of(TOWN) | {"padding.bin": os.urandom(4 << 20)})


def send_feed(admin, content=FEED):
    city = admin.get("cities")["results"][-1]["id"]
    files = {"files": ("feed.zip", content)}
    return admin.request("POST", "city-imports", data={"city": city}, files=files)


def status_of(admin, sent):
    assert sent.ok, sent.text
    return admin.finished(f"city-imports/{sent.json()['id']}")["status"]


@pytest.fixture
def small_disk(tmp_path):
    folder = tmp_path / "disk"
    folder.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=300m", "tmpfs", folder]
    if not shutil.which("mount") or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("this user may not mount a tmpfs")
    yield folder
    subprocess.run(["umount", "--lazy", folder], check=True)


def fill(path):
    with path.open("wb", buffering=0) as stream, contextlib.suppress(OSError):
        while True:
            stream.write(bytes(1 << 20))


def test_a_full_disk_is_named_everywhere_and_nothing_is_lost(tmp_path, small_disk):
    suite = prepared(tmp_path / "suite")
    shutil.move(suite.data_dir, small_disk / "data")
    suite.data_dir.symlink_to(small_disk / "data")
    with suite:
        admin = suite.make_admin()
        before = admin.run()
        suite.sql(GATES)
        with closed(suite, AT_WORK) as wait_at_gate:
            interrupted = admin.start_run(area={"cell_km": 0.1})
            wait_at_gate()
            fill(small_disk / "filler")

        assert FULL in admin.finished(f"runs/{interrupted}")["message"]
        health = Client(suite.url).session.get(f"{suite.url}/healthz")
        assert (health.status_code, health.json()["disk"]) == (503, False)
        doctor = suite.gridwright("doctor")
        assert (doctor.returncode, "FAIL  disk: it is full" in doctor.stdout) == (1, True)
        refusal = send_feed(admin, LARGE_FEED)
        assert (refusal.status_code, FULL in refusal.json()["detail"]) == (507, True)
        assert admin.get(f"runs/{before['id']}") == before

        (small_disk / "filler").unlink()
        wait_for(lambda: suite.health() == 200)
        again = admin.post(f"runs/{interrupted}/rerun")
        assert admin.finished(f"runs/{again['id']}")["status"] == "done"
        assert status_of(admin, send_feed(admin, LARGE_FEED)) == "done"


def test_uploads_go_on_after_every_temporary_folder_is_cleaned(tmp_path):
    system = tmp_path / "system's temporary folder"
    system.mkdir()
    with prepared(tmp_path / "suite", TMPDIR=str(system)) as suite:
        admin = suite.make_admin()
        assert status_of(admin, send_feed(admin)) == "done"
        ((socket_dir,),) = suite.sql("SHOW unix_socket_directories")
        ((started_at,),) = suite.sql("SELECT pg_postmaster_start_time()")
        for folder in (system, suite.data_dir / scratch.FOLDER, Path(socket_dir).parent):
            shutil.rmtree(folder, ignore_errors=True)

        def is_back():
            with contextlib.suppress(psycopg.OperationalError):
                return suite.sql("SELECT pg_postmaster_start_time()") != [(started_at,)]

        wait_for(is_back)
        assert status_of(admin, send_feed(admin, LARGE_FEED)) == "done"
        no_feed = {"city": {"feeds": []}}
        assert admin.post("preview", dataset=admin.pattern(), inputs=no_feed)["result"]["built"]


def test_the_next_start_clears_away_the_copies_that_a_kill_leaves(tmp_path):
    with prepared(tmp_path) as suite:
        admin = suite.make_admin()
        suite.sql(GATES)
        with closed(suite, AT_WORK) as wait_at_gate:
            sent = send_feed(admin)
            wait_at_gate()
            ours = [own for own in suite.processes() if own.name() != "postgres"]
            # Stopped first, or each would see its parent die, and clear up after itself.
            for process in ours:
                process.suspend()
            kill(ours)
        suite.launcher.wait()
        copies = list((suite.data_dir / scratch.FOLDER).rglob("file01"))
        assert [copy.read_bytes() for copy in copies] == [FEED]

        suite.start()
        assert not copies[0].exists()
        let_silence_pass(suite)
        assert status_of(admin, sent) == "done"
        suite.stop()
        assert list((suite.data_dir / scratch.FOLDER).iterdir()) == []
