"""Every accepted job ends, once, whatever happens to workers, broker and database."""

import contextlib

import psutil
import psycopg

from planner.stack import postgres
from tests.support.chaos import (
    empty_broker,
    hasten_silence,
    history,
    kill_consumers,
    kill_workers,
    let_patience_pass,
    let_silence_pass,
    storm,
    workers,
)
from tests.support.suite import is_alive, prepared, wait_for

# Real solves that take seconds and minutes: a general solver, and a billion pairs to route.
SLOW = {"network": {"solver": "nlp"}, "area": {"cell_km": 0.2}}
ENDLESS = {"area": {"cell_km": 0.046, "outline": "POLYGON ((0 0, 10 0, 10 9, 9 10, 0 10, 0 0))"}}


def running(client, **inputs):
    pk = client.start_run(**inputs)
    wait_for(lambda: client.get(f"runs/{pk}/state")["status"] == "running")
    return pk


def ended_once(stack, pk):
    status = stack.admin.finished(f"runs/{pk}")["status"]
    events = history(stack, pk)
    return (status, events.count("done"), events.count("stored")) == ("done", 1, 1)


@contextlib.contextmanager
def paused_consumers(stack):
    consumers = [consumer for own in workers(stack).values() for consumer in own]
    for consumer in consumers:
        consumer.suspend()
    try:
        yield
    finally:
        for consumer in consumers:
            with contextlib.suppress(psutil.NoSuchProcess):
                consumer.resume()


def test_a_message_delivered_twice(stack):
    pk = running(stack.admin, **SLOW)
    send = f"from planner.jobs import broker; broker.send([({pk}, 'single'), ({pk}, 'batch')] * 2)"
    done = stack.gridwright("manage", "shell", "-c", send)
    assert (done.returncode, done.stderr) == (0, "")
    assert ended_once(stack, pk)
    assert stack.admin.run()["status"] == "done"
    assert history(stack, pk) == ["running", "done", "stored"]


def test_the_broker_emptied(stack):
    with paused_consumers(stack):
        ids = [stack.admin.start_run() for _ in range(6)]
        empty_broker(stack)
    let_patience_pass(stack)
    assert all(ended_once(stack, pk) for pk in ids)


def test_the_broker_down_at_submit(stack):
    before = stack.output().count("did not take a job")
    if hasattr(stack, "broker"):
        stack.broker.stop()
    else:
        stack.sql("ALTER SCHEMA pgmq RENAME TO away")
    try:
        pk = stack.admin.start_run()
        assert stack.output().count("did not take a job") > before
        assert stack.admin.get(f"runs/{pk}")["status"] == "queued"
    finally:
        if hasattr(stack, "broker"):
            stack.broker.start()
        else:
            stack.sql("ALTER SCHEMA away RENAME TO pgmq")
    let_patience_pass(stack)
    assert ended_once(stack, pk)


def test_consumers_that_hear_nothing_are_replaced(stack):
    with paused_consumers(stack):
        assert ended_once(stack, stack.admin.start_run())


def test_a_solving_process_killed(stack):
    pk = running(stack.admin, **SLOW)
    kill_consumers(stack)
    assert ended_once(stack, pk)
    assert history(stack, pk).count("running") == 2


def test_whole_workers_killed_in_mid_solve(stack):
    pk = running(stack.admin, **SLOW)
    kill_workers(stack)
    let_silence_pass(stack)
    assert ended_once(stack, pk)
    assert history(stack, pk).count("running") == 2


def test_the_database_restarted_in_mid_solve(stack):
    pk = running(stack.admin, **SLOW)
    external = getattr(stack, "database", None)
    server = postgres.running_server(external.data_dir if external else stack.data_dir)
    stack.processes()
    server.send_signal(3)  # PostgreSQL's immediate stop, after which it must replay its log.
    wait_for(
        lambda: postgres.running_server(external.data_dir if external else stack.data_dir) != server
    )
    if external:
        external.process.wait()
        assert stack.health() == 503
        external.start()

    def is_back():
        with contextlib.suppress(psycopg.OperationalError):
            return stack.sql("SELECT 1") and stack.health() == 200

    def has_ended():
        hasten_silence(stack)
        return stack.admin.get(f"runs/{pk}/state")["finished"]

    wait_for(is_back)
    wait_for(has_ended)
    assert ended_once(stack, pk)
    assert stack.admin.run()["status"] == "done"


def test_a_batch_does_not_hold_up_a_colleague_and_stops_when_cancelled(stack):
    admin, colleague = stack.admin, stack.add_user("colleague")
    scenario = admin.post("scenarios", name="Long", dataset=admin.pattern(), inputs=ENDLESS)
    range_ = {"setting": "demand.scale", "first": 1, "last": 2, "points": 6}
    sweep = f"sweeps/{admin.post('sweeps', scenario=scenario['id'], **range_)['id']}"

    def statuses():
        return [point["status"] for point in admin.get(f"{sweep}/result")["points"]]

    wait_for(lambda: statuses().count("running") == len(workers(stack)))
    assert colleague.run()["status"] == "done"
    assert "done" not in statuses()

    admin.post(f"{sweep}/cancel")
    # Only the consumers that had the sweep take batches, so this ends only if they stopped.
    admin.finished(f"studies/{admin.post('studies', solvers=['gp'])['id']}")
    assert statuses() == ["cancelled"] * 6


def test_a_hundred_runs_in_a_storm_of_faults(stack):
    ids = storm(stack, waves=10, hastened=True)
    assert len(ids) == 100
    assert [pk for pk in ids if not ended_once(stack, pk)] == []
    assert any(history(stack, pk).count("running") > 1 for pk in ids)


def test_a_consumer_that_keeps_too_much_memory_is_replaced_after_its_job(tmp_path):
    with prepared(tmp_path, GRIDWRIGHT_WORKER_KEPT_MEMORY_MB="1") as suite:
        assert suite.make_admin().run()["status"] == "done"
        (before,) = map(set, workers(suite).values())
        wait_for(lambda: not all(map(is_alive, before)))
        assert "MB, and is replaced" in suite.output()
        assert suite.admin.run()["status"] == "done"
