import contextlib
import shutil
import signal
import stat
import sys
from concurrent.futures import ThreadPoolExecutor

import requests

from planner.stack import postgres
from tests.faults.test_jobs import ENDLESS, SLOW, running
from tests.support.chaos import AT_WORK, GATES, closed, move_back, workers
from tests.support.suite import Client, Suite, free_port, prepared, wait_for
from tests.transit.gtfs.feeds import TOWN, files_of, zipped


def test_killed_outright_it_starts_again_and_then_stops_clean(tmp_path):
    with prepared(tmp_path) as suite:
        pk = running(suite.make_admin(), **SLOW)
        suite.processes()
        suite.launcher.kill()
        suite.launcher.wait()
        suite.start()
        assert suite.admin.finished(f"runs/{pk}")["status"] == "done"
        suite.stop()
        assert suite.launcher.returncode == 0
        wait_for(lambda: not suite.processes())


def test_ctrl_c_in_mid_solve_leaves_no_process_and_loses_no_job(tmp_path):
    with prepared(tmp_path) as suite:
        pk = running(suite.make_admin(), **SLOW)
        assert len(suite.processes()) > 5
        suite.launcher.send_signal(signal.SIGINT)
        assert suite.launcher.wait(60) == 0
        assert suite.processes() == []
        assert "Traceback" not in suite.output()
        suite.start()
        assert suite.admin.finished(f"runs/{pk}")["status"] == "done"


def test_a_second_launcher_or_a_copied_folder_does_no_harm(tmp_path):
    with prepared(tmp_path / "first") as suite:
        admin, server = suite.make_admin(), postgres.running_server(suite.data_dir)
        second = suite.gridwright("serve", "--port", free_port())
        assert (second.returncode, "already running" in second.stderr) == (2, True)

        copy = Suite(tmp_path / "copy")
        suite.sql("CHECKPOINT")
        shutil.copytree(suite.data_dir, copy.data_dir)
        with copy:
            assert copy.sign_in("admin").run()["status"] == "done"
        assert postgres.running_server(suite.data_dir) == server
        assert admin.run()["status"] == "done"


def test_a_solve_stops_at_the_time_limit_and_frees_its_consumer(tmp_path):
    with prepared(tmp_path, GRIDWRIGHT_JOB_TIME_LIMIT_S="3000") as suite:
        admin = suite.make_admin()
        on_every_consumer = [running(admin, **ENDLESS) for _ in range(2)]
        move_back(suite, "step_started_at", 3000)
        for pk in on_every_consumer:
            run = admin.finished(f"runs/{pk}")
            assert run["status"] == "failed"
            assert "time limit of 3000 s" in run["message"]
        assert admin.run()["status"] == "done"


def test_secrets_are_its_own_and_no_parent_folder_is_opened_up(tmp_path):
    tmp_path.chmod(0o700)
    keys = set()
    # The prepared folder's key comes from a first start too, which need not be waited for again.
    for name, make in (("one", Suite), ("two", prepared)):
        with make(tmp_path / name, "--no-worker") as suite:
            key = suite.data_dir / "secret-key"
            keys.add(key.read_text())
            assert stat.S_IMODE(key.stat().st_mode) == 0o600
            assert postgres.running_server(suite.data_dir).uids().real != 0
    assert len(keys) == 2
    assert stat.S_IMODE(tmp_path.stat().st_mode) == 0o700


def test_a_database_url_with_no_user_or_host_reaches_the_queue_too(tmp_path):
    with prepared(tmp_path / "database", "--no-worker") as holder:
        ((socket_dir,),) = holder.sql("SHOW unix_socket_directories")
        libpq = {"PGHOST": socket_dir, "PGUSER": postgres.USER}
        with Suite(tmp_path / "suite", DATABASE_URL="postgresql:///postgres", **libpq) as suite:
            assert suite.make_admin().run()["status"] == "done"
            assert "did not take a job" not in suite.output()


def test_serve_does_not_claim_to_run_when_its_worker_cannot_start(tmp_path):
    # The launcher starts its worker with sys.executable, which here is a program that only fails.
    broken = "import sys, planner.cli; sys.executable = 'false'; sys.exit(planner.cli.main())"
    suite = prepared(tmp_path, command=[sys.executable, "-c", broken])
    try:
        assert suite.spawn("serve", "--port", str(suite.port)).wait(120) == 2
    finally:
        suite.close()
    assert "The worker could not start" in suite.output()
    assert "is running" not in suite.output()


def test_serve_prunes_by_itself(tmp_path):
    with prepared(tmp_path, "--no-worker") as suite:
        suite.sql("INSERT INTO django_session VALUES ('expired', '', now() - interval '1 day')")
        suite.stop()
        suite.start()
        wait_for(lambda: suite.sql("SELECT count(*) FROM django_session") == [(0,)])


def test_stopping_in_mid_read_gives_no_server_error_and_loses_no_upload(tmp_path):
    with prepared(tmp_path) as suite, ThreadPoolExecutor() as pages:
        admin = suite.make_admin()
        city = admin.post("cities", name="Town", time_zone="UTC")["id"]
        suite.sql(GATES)

        def statuses_until_it_stops(path):
            client, seen = Client(suite.url, admin.token), set()
            with contextlib.suppress(requests.ConnectionError):
                while True:
                    seen.add(client.request("GET", f"{path}/state").status_code)
            return seen

        with closed(suite, AT_WORK) as wait_at_gate:
            feed = {"files": ("feed.zip", zipped(files_of(TOWN)))}
            upload = admin.call("POST", "city-imports", data={"city": city}, files=feed)
            path = f"city-imports/{upload['id']}"
            polls = [pages.submit(statuses_until_it_stops, path) for _ in range(3)]
            wait_at_gate()
            suite.launcher.send_signal(signal.SIGINT)
            # The gate holds the job's row, which the worker must have to put the job back.
            wait_for(lambda: not any(workers(suite).values()))
        assert suite.launcher.wait(60) == 0
        assert [poll.result() for poll in polls] == [{200}] * 3
        assert "Traceback" not in suite.output()
        suite.start()
        assert admin.finished(path)["number"] == 1


def test_a_first_start_answers_before_the_example_is_planned(tmp_path):
    with Suite(tmp_path, "--no-worker", plans_example=True) as suite:
        (example,) = suite.make_admin().get("runs")["results"]
        assert example["status"] == "queued"
        suite.spawn("worker")
        wait_for(lambda: suite.admin.get(f"runs/{example['id']}/state")["status"] == "running")
        assert suite.admin.run()["status"] == "done"
