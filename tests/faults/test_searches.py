"""A search that real workers share finds the command line's plan, whatever befalls them."""

import json

import pytest

from tests.support.chaos import WITNESS, kill, workers
from tests.support.searching import example_dataset, plan_of, search_inputs
from tests.support.suite import gridwright, prepared, wait_for

PATIENCE_S = 600
DONE_STINTS = "SELECT job_ptr_id FROM planner_searchstint WHERE of_run_id = %s AND done <> ''"


@pytest.fixture(scope="module")
def suite(tmp_path_factory):
    with prepared(tmp_path_factory.mktemp("searches")) as started:
        started.sql(WITNESS)
        started.make_admin()
        yield started


def start(suite, **network):
    return suite.admin.start_run(example_dataset(suite.admin), **search_inputs(**network))


def wait_for_stints(suite, run, count):
    wait_for(lambda: len(suite.sql(DONE_STINTS, run)) >= count, PATIENCE_S)
    return [pk for (pk,) in suite.sql(DONE_STINTS, run)]


def nothing_is_left(suite):
    stints = suite.sql("SELECT count(*) FROM planner_job WHERE task = 'searchstint'")
    return stints == suite.sql("SELECT count(*) FROM planner_livesearch") == [(0,)]


@pytest.fixture(scope="module")
def undisturbed(suite):
    return suite.admin.finished(f"runs/{start(suite)}", PATIENCE_S)


def test_an_idle_worker_takes_some_of_the_stints(suite, undisturbed):
    query = "SELECT count(DISTINCT job) FROM witness WHERE what = 'running' AND job > %s"
    assert undisturbed["status"] == "done"
    assert suite.sql(query, undisturbed["id"])[0][0] > 0


def test_the_plan_is_the_command_lines(suite, undisturbed, tmp_path):
    admin = suite.admin
    scenario = admin.request("GET", f"runs/{undisturbed['id']}/exports/scenario.toml")
    (tmp_path / "plan.toml").write_bytes(scenario.content)
    uploads = (
        "SELECT name, string_agg(data, '' ORDER BY piece.id) FROM planner_upload upload "
        "JOIN planner_uploadchunk piece ON piece.upload_id = upload.id GROUP BY upload.id"
    )
    for name, content in suite.sql(uploads):
        (tmp_path / name).write_bytes(content)
    solved = gridwright("solve", tmp_path / "plan.toml", "--json")
    assert solved.returncode == 0, solved.stderr
    assert plan_of(json.loads(solved.stdout)) == plan_of(undisturbed["result"])


def test_killed_workers_lose_no_finished_stint(suite, undisturbed):
    run = start(suite)
    finished = wait_for_stints(suite, run, 8)
    kill(consumer for consumers in workers(suite).values() for consumer in consumers)

    ended = suite.admin.finished(f"runs/{run}", PATIENCE_S)
    assert suite.sql("SELECT attempt FROM planner_job WHERE id = %s", run) == [(2,)]
    assert plan_of(ended["result"]) == plan_of(undisturbed["result"])
    times_done = "SELECT count(*) FROM witness WHERE what = 'done' AND job = ANY(%s)"
    assert suite.sql(times_done, finished) == [(len(finished),)]
    # Had it made them anew, this run would have had more stints than the other.
    stints = "SELECT count(DISTINCT job) FROM witness WHERE job > %s AND job < %s"
    assert suite.sql(stints, run, 2**62) == suite.sql(stints, undisturbed["id"], run)
    wait_for(lambda: nothing_is_left(suite))


def test_a_cancelled_search_leaves_nothing_behind(suite):
    run = start(suite, effort=0.2)
    wait_for_stints(suite, run, 1)
    suite.admin.post(f"runs/{run}/cancel")
    wait_for(lambda: nothing_is_left(suite))
    assert suite.admin.get(f"runs/{run}")["result"] is None
    assert suite.admin.run()["status"] == "done"


def test_a_deleted_search_leaves_nothing_behind(suite):
    run = start(suite, effort=0.2)
    wait_for_stints(suite, run, 1)
    suite.admin.call("DELETE", f"runs/{run}")
    wait_for(lambda: nothing_is_left(suite))
    assert "Crashed" not in suite.output()
