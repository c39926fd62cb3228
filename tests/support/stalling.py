"""Hold a suite's previews still inside its pool."""

import contextlib
import http.client
import itertools
import json

import psycopg

from planner.stack import postgres

STALLED = "SELECT count(*) FROM pg_locks WHERE NOT granted"
_trips_per_hour = itertools.count(20_000)


@contextlib.contextmanager
def previews_stalled(suite):
    """A preview's figures read this table in the pool. Its sketch does not."""
    with psycopg.connect(postgres.running_url(suite.data_dir)) as keeper:
        keeper.execute("LOCK TABLE planner_payload")
        yield


def ask_for_preview(client, dataset, **more):
    """Unlike any other. Gives the connection, on which the answer will come."""
    connection = http.client.HTTPConnection(client.url.removeprefix("http://"), timeout=300)
    headers = {"Authorization": f"Bearer {client.token}", "Content-Type": "application/json"}
    body = {"dataset": dataset, "inputs": {"demand": {"trips_per_hour": next(_trips_per_hour)}}}
    connection.request("POST", "/api/v1/preview/", json.dumps(body | more), headers)
    return contextlib.closing(connection)
