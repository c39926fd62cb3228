"""More people ask for previews than the pool works on at once."""

import contextlib

import pytest

from planner.pool.queue import MOST_SLOW_WAITING
from tests.support.chaos import workers
from tests.support.stalling import STALLED, ask_for_preview, previews_stalled
from tests.support.suite import prepared, wait_for


@pytest.fixture(scope="module")
def suite(tmp_path_factory):
    settings = {"GRIDWRIGHT_PREVIEW_SLOTS": "1", "GRIDWRIGHT_WORKER_NICENESS": "1"}
    with prepared(tmp_path_factory.mktemp("crowds"), **settings) as started:
        started.make_admin()
        yield started


def test_a_full_queue_says_that_it_is_busy_and_holds_up_no_quick_request(suite):
    admin, dataset = suite.admin, suite.admin.pattern()
    with contextlib.ExitStack() as cleanup:
        with previews_stalled(suite):
            asked = [cleanup.enter_context(ask_for_preview(admin, dataset))]
            wait_for(lambda: suite.sql(STALLED) == [(1,)])
            for _ in range(MOST_SLOW_WAITING):
                asked.append(cleanup.enter_context(ask_for_preview(admin, dataset)))
            wait_for(lambda: admin.get("queue")["yours"] == MOST_SLOW_WAITING)

            refusal = admin.request("POST", "preview", json={"dataset": dataset})
            assert (refusal.status_code, refusal.headers["Retry-After"]) == (429, "5")
            assert refusal.json()["busy"]
            assert "The server is busy" in refusal.json()["detail"]
            assert admin.post("preview", dataset=dataset, stage="lines")["lines"]
            assert suite.sql(STALLED) == [(1,)]
        assert {connection.getresponse().status for connection in asked} == {200}


def test_a_pages_older_preview_is_answered_as_soon_as_a_newer_comes(suite):
    admin, dataset = suite.admin, suite.admin.pattern()
    with contextlib.ExitStack() as cleanup:
        with previews_stalled(suite):
            older = cleanup.enter_context(ask_for_preview(admin, dataset, page="mine"))
            wait_for(lambda: suite.sql(STALLED) == [(1,)])
            newer = cleanup.enter_context(ask_for_preview(admin, dataset, page="mine"))
            assert older.getresponse().status == 204
        assert newer.getresponse().status == 200


def test_jobs_give_way_to_people_and_batches_to_single_jobs(suite):
    ((supervisor, consumers),) = workers(suite).items()
    assert sorted(own.nice() - supervisor.nice() for own in consumers) == [1, 2]
