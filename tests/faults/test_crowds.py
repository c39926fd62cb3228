"""More people ask for previews than the web server works on at once."""

import contextlib
import http.client
import json

import psycopg

from planner.services.turns import AT_ONCE
from planner.stack import postgres
from tests.support.suite import prepared, wait_for

PEOPLE = 20
STALLED = "SELECT count(*) FROM pg_locks WHERE NOT granted"


@contextlib.contextmanager
def previews_stalled(suite):
    """A preview reads this table once it has its turn."""
    with psycopg.connect(postgres.running_url(suite.data_dir)) as keeper:
        keeper.execute("LOCK TABLE planner_citydata")
        yield


def ask_for_preview(suite, dataset):
    """Gives the connection, on which the answer will come."""
    connection = http.client.HTTPConnection("127.0.0.1", suite.port, timeout=300)
    headers = {"Authorization": f"Bearer {suite.admin.token}", "Content-Type": "application/json"}
    body = {"dataset": dataset, "inputs": {}, "stage": "lines"}
    connection.request("POST", "/api/v1/preview/", json.dumps(body), headers)
    return contextlib.closing(connection)


def test_previews_that_wait_for_a_turn_do_not_hold_up_other_requests(tmp_path):
    with prepared(tmp_path, "--no-worker") as suite, contextlib.ExitStack() as cleanup:
        admin = suite.make_admin()
        dataset = admin.pattern()
        with previews_stalled(suite):
            asked = [cleanup.enter_context(ask_for_preview(suite, dataset)) for _ in range(PEOPLE)]
            wait_for(lambda: suite.sql(STALLED) == [(AT_ONCE,)])
            me = admin.session.get(f"{suite.url}/api/v1/me/", timeout=60)
            assert me.json()["role"] == "admin"
            assert suite.sql(STALLED) == [(AT_ONCE,)]
        assert [connection.getresponse().status for connection in asked] == [200] * PEOPLE
