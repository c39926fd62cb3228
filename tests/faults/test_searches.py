"""Searches, weeks and people come out of real workers as out of one process, whatever befalls."""

import json

import pytest

from optimizer.lines.search.workers import SearchWorkers, searching_with
from optimizer.problem.files import load_scenario
from tests.support import chaos
from tests.support.chaos import GATES, WITNESS, history, kill_consumers
from tests.support.files import LONG, geojson, put
from tests.support.populate import town_streets
from tests.support.searching import example_dataset, plan_of, search_inputs
from tests.support.solving import solved
from tests.support.suite import gridwright, prepared, wait_for
from tests.transit.gtfs.feeds import TOWN, files_of, zipped

PATIENCE_S = 600
DONE_TASKS = "SELECT DISTINCT job FROM witness WHERE what = 'done' AND job > %s"
LIVE = (
    "SELECT jsonb_array_length(curve), step FROM planner_livesearch JOIN planner_job ON id = run_id"
)
PEOPLE = ("people.csv", "zone,residents,jobs,no_car\n01,900,10,200\n02,300,700,30\n")
WEEK = [{"hours": "7-9"}, {"hours": "9-12", "scale": 0.3, "direction": "reversed"}]
WAKING = """
from planner.jobs import broker
with broker.app.connection_for_read() as listener:
    listener.default_channel.basic_consume("batch", False, print, "tag")
    broker.send([(0, "batch")])
    print(listener.transport._notify_waiter.wait(60))
"""
# A town's tasks are so short that the run would take each one back before a worker saw it.
NO_TAKING_BACK = """
CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RETURN NULL; END $$;
CREATE TRIGGER no_taking_back BEFORE UPDATE OF status ON planner_job FOR EACH ROW
    WHEN (OLD.task = 'searchstint' AND OLD.status = 'queued' AND NEW.status = 'cancelled')
    EXECUTE FUNCTION refuse();
"""


@pytest.fixture(scope="module")
def suite(tmp_path_factory):
    with prepared(tmp_path_factory.mktemp("searches")) as started:
        started.sql(WITNESS + GATES)
        started.make_admin()
        yield started


def start(suite, effort=0.25):
    return suite.admin.start_run(example_dataset(suite.admin), **search_inputs(effort=effort))


def wait_for_tasks(suite, run, count):
    wait_for(lambda: len(suite.sql(DONE_TASKS, run)) >= count, PATIENCE_S)


def nothing_is_left(suite):
    tasks = suite.sql("SELECT count(*) FROM planner_job WHERE task = 'searchstint'")
    return tasks == suite.sql("SELECT count(*) FROM planner_livesearch") == [(0,)]


@pytest.fixture(scope="module")
def undisturbed(suite):
    return suite.admin.finished(f"runs/{start(suite)}", PATIENCE_S)


def test_an_idle_worker_takes_some_of_the_tasks(suite, undisturbed):
    query = "SELECT count(DISTINCT job) FROM witness WHERE what = 'running' AND job > %s"
    assert undisturbed["status"] == "done"
    assert suite.sql(query, undisturbed["id"])[0][0] > 0


def written_out(suite, run, folder):
    """The run's scenario file, with the uploads beside it."""
    scenario = suite.admin.request("GET", f"runs/{run['id']}/exports/scenario.toml")
    (folder / "plan.toml").write_bytes(scenario.content)
    uploads = (
        "SELECT name, string_agg(data, '' ORDER BY piece.id) FROM planner_upload upload "
        "JOIN planner_uploadchunk piece ON piece.upload_id = upload.id "
        "WHERE version_id = ANY(%s) GROUP BY upload.id"
    )
    for name, content in suite.sql(uploads, [run["version"], *run["city_data_versions"]]):
        (folder / name).write_bytes(content)
    return folder / "plan.toml"


def test_the_plan_is_the_command_lines(suite, undisturbed, tmp_path):
    solved = gridwright("solve", written_out(suite, undisturbed, tmp_path), "--json")
    assert solved.returncode == 0, solved.stderr
    assert plan_of(json.loads(solved.stdout)) == plan_of(undisturbed["result"])


def wait_for_step(suite, words, rounds=0):
    def has_come():
        return any(words in step and points >= rounds for points, step in suite.sql(LIVE))

    wait_for(has_come, PATIENCE_S)


def test_workers_that_are_killed_in_every_phase_lose_nothing(suite, undisturbed):
    """It loses more workers than any other job may, since it gets on between them."""
    with chaos.closed(suite, chaos.STORING) as wait_until_storing:
        run = start(suite)
        for words, rounds in (("Preparing", 0), ("Searching", 2), ("Searching", 4), ("Finish", 0)):
            wait_for_step(suite, words, rounds)
            attempt = attempt_of(suite, run)
            kill_consumers(suite)
            wait_for(lambda last=attempt: attempt_of(suite, run) > last, PATIENCE_S)
        wait_until_storing(PATIENCE_S)
        kill_consumers(suite)

    ended = suite.admin.finished(f"runs/{run}", PATIENCE_S)
    assert attempt_of(suite, run) == 6
    assert plan_of(ended["result"]) == plan_of(undisturbed["result"])
    times_done = "SELECT count(*) FROM witness WHERE what = 'done' AND job > %s GROUP BY job"
    assert set(suite.sql(times_done, run)) == {(1,)}
    wait_for(lambda: nothing_is_left(suite))


def attempt_of(suite, run):
    return suite.sql("SELECT attempt FROM planner_job WHERE id = %s", run)[0][0]


def test_a_search_outlives_the_time_limit_and_a_restart(suite, undisturbed):
    run = start(suite)
    wait_for_step(suite, "Searching", 2)
    suite.stop()
    suite.start()
    wait_for_step(suite, "Searching", 2)
    chaos.move_back(suite, "started_at", 24 * 3600)
    ended = suite.admin.finished(f"runs/{run}", PATIENCE_S)
    assert attempt_of(suite, run) == 2
    assert plan_of(ended["result"]) == plan_of(undisturbed["result"])


def test_a_step_that_hangs_ends_at_the_time_limit_and_says_so(suite):
    run = start(suite, effort=1)
    wait_for_step(suite, "Searching")
    for consumers in chaos.workers(suite).values():
        for consumer in consumers:
            consumer.suspend()
    chaos.move_back(suite, "step_started_at", 24 * 3600)
    ended = suite.admin.finished(f"runs/{run}", PATIENCE_S)
    kill_consumers(suite)
    assert ended["status"] == "failed"
    assert "One step of the search" in ended["message"]


def test_a_cancelled_search_leaves_nothing_behind(suite):
    run = start(suite, effort=1)
    wait_for_tasks(suite, run, 1)
    suite.admin.post(f"runs/{run}/cancel")
    wait_for(lambda: nothing_is_left(suite))
    assert suite.admin.get(f"runs/{run}")["result"] is None
    assert suite.admin.run()["status"] == "done"


def test_a_deleted_search_leaves_nothing_behind(suite):
    run = start(suite, effort=1)
    wait_for_tasks(suite, run, 1)
    suite.admin.call("DELETE", f"runs/{run}")
    wait_for(lambda: nothing_is_left(suite))
    assert "Crashed" not in suite.output()


def test_sending_a_job_wakes_whoever_waits_on_its_queue(suite):
    # Idle consumers would otherwise find each job a second late, and no other test would tell.
    done = suite.gridwright("manage", "shell", "-v", "0", "-c", WAKING)
    assert (done.stdout.split(), done.stderr) == (["True"], "")


def upload(suite, city, kind, file):
    fields = {"city": city, "kind": kind}
    return suite.admin.call("POST", "city-imports", data=fields, files={"files": file})["id"]


@pytest.fixture(scope="module")
def town(suite):
    """The import of its demand, which names its city and its dataset."""
    city = suite.admin.post("cities", name="Town", time_zone="Europe/Zurich")["id"]
    files = put(suite.folder, "od.csv", LONG), put(suite.folder, "zones.geojson", geojson())
    demand = suite.admin.upload(city, *files, scale=0.2)
    for kind, file in (
        ("feed", ("feed.zip", zipped(files_of(TOWN)))),
        ("streets", ("streets.geojson", town_streets())),
        ("people", PEOPLE),
    ):
        read = suite.admin.finished(f"city-imports/{upload(suite, city, kind, file)}")
        assert read["status"] == "done", read["message"]
    return demand


def lost_twice(suite, start_job):
    """The job's id. It loses a whole worker in mid-work, and a consumer with half of it stored."""
    with chaos.closed(suite, chaos.STORING) as wait_until_storing:
        with chaos.closed(suite, chaos.AT_WORK) as wait_until_at_work:
            job = start_job()
            wait_until_at_work()
            chaos.kill_workers(suite)
        chaos.let_silence_pass(suite)
        wait_until_storing()
        kill_consumers(suite)
    return job


LOST_TWICE = ["running", "queued", "running", "queued", "running", "done", "stored"]


def test_people_whose_reader_is_lost_are_stored_once_and_whole(suite, town):
    admin, city = suite.admin, town["city"]
    (calm,) = admin.get("city-data", city=city, kind="people")["results"]

    job = lost_twice(suite, lambda: upload(suite, city, "people", PEOPLE))
    read = admin.finished(f"city-imports/{job}")
    assert history(suite, job) == LOST_TWICE
    assert (read["number"], read["report"]) == (1, calm["current"]["report"])
    assert admin.get("city-data", city=city, kind="people")["count"] == 2
    assert admin.get(f"city-data/{read['data']}/map") == admin.get(f"city-data/{calm['id']}/map")


def untimed(result):
    """As plain JSON, less how long each part took."""

    def without_seconds(table):
        return {key: value for key, value in table.items() if not key.endswith("seconds")}

    return json.loads(json.dumps(result), object_hook=without_seconds)


def test_a_week_with_people_whose_worker_is_lost_is_stored_once_and_the_same(suite, town):
    admin, inputs = suite.admin, {"network": {"method": "retime"}, "periods": WEEK}
    calm = admin.run(town["dataset"], **inputs)["result"]
    assert (len(calm["periods"]), calm["people"]["residents"]["count"] > 0) == (2, True)

    job = lost_twice(suite, lambda: admin.start_run(town["dataset"], **inputs))
    result = admin.finished(f"runs/{job}")["result"]
    assert history(suite, job) == LOST_TWICE
    assert untimed(result) == untimed(calm)


def test_a_weeks_redesign_that_workers_share_is_that_of_one_process(suite, town, tmp_path):
    inputs = search_inputs(effort=0.01) | {"limits": {"max_fleet": 8}, "periods": WEEK}
    suite.sql(NO_TAKING_BACK)
    try:
        run = suite.admin.run(town["dataset"], **inputs)
    finally:
        suite.sql("DROP FUNCTION refuse CASCADE")
    assert run["status"] == "done", run["message"]
    # The run would quietly do a task again that had failed in a worker.
    tasks = suite.sql("SELECT DISTINCT job FROM witness WHERE job > %s", run["id"])
    by_a_worker, by_the_run = ("running", "done"), ("cancelled", "done")
    histories = {tuple(history(suite, job)) for (job,) in tasks}
    assert by_a_worker in histories
    assert histories <= {by_a_worker, by_the_run, ("running",)}

    with searching_with(SearchWorkers()):
        alone = solved(load_scenario(written_out(suite, run, tmp_path)).problem().turned())
    assert untimed(run["result"]) == untimed(alone.document())
