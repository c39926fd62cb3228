"""Faults to inflict on a suite of one's own, and a record of what they did to its jobs."""

import contextlib
import random
import time
from functools import partial

import psutil
import psycopg

from planner.stack import postgres
from tests.support.suite import wait_for

# The database's own account of every change of state and every stored result.
WITNESS = """
CREATE TABLE witness (job bigint, what text, at timestamptz DEFAULT clock_timestamp());
CREATE FUNCTION note_status() RETURNS trigger LANGUAGE plpgsql AS
    $$ BEGIN INSERT INTO witness VALUES (NEW.id, NEW.status); RETURN NULL; END $$;
CREATE FUNCTION note_result() RETURNS trigger LANGUAGE plpgsql AS
    $$ BEGIN INSERT INTO witness VALUES (NEW.job_ptr_id, 'stored'); RETURN NULL; END $$;
CREATE TRIGGER witness AFTER UPDATE OF status ON planner_job
    FOR EACH ROW EXECUTE FUNCTION note_status();
CREATE TRIGGER witness AFTER UPDATE OF result ON planner_run
    FOR EACH ROW EXECUTE FUNCTION note_result();
CREATE TRIGGER witness AFTER UPDATE OF report ON planner_citydataversion
    FOR EACH ROW EXECUTE FUNCTION note_result();
"""

# Points at which a test can hold a job still, so that a fault meets even the shortest one there.
AT_WORK, STORING = 1, 2
GATES = f"""
CREATE FUNCTION pass_gate() RETURNS trigger LANGUAGE plpgsql AS
    $$ BEGIN PERFORM pg_advisory_xact_lock_shared(TG_ARGV[0]::bigint); RETURN NULL; END $$;
CREATE TRIGGER gate AFTER UPDATE OF progress ON planner_job
    FOR EACH ROW WHEN (NEW.progress BETWEEN 0.3 AND 0.9) EXECUTE FUNCTION pass_gate({AT_WORK});
CREATE TRIGGER gate AFTER UPDATE OF result ON planner_run
    FOR EACH ROW EXECUTE FUNCTION pass_gate({STORING});
CREATE TRIGGER gate AFTER INSERT ON planner_payload
    FOR EACH ROW EXECUTE FUNCTION pass_gate({STORING});
"""


@contextlib.contextmanager
def closed(suite, gate):
    """Gives a function that waits until a job stands at the gate."""
    standing = "SELECT 1 FROM pg_locks WHERE locktype = 'advisory' AND objid = %s AND NOT granted"
    with psycopg.connect(postgres.running_url(suite.data_dir), autocommit=True) as keeper:
        keeper.execute("SELECT pg_advisory_lock(%s)", [gate])
        yield partial(wait_for, lambda: keeper.execute(standing, [gate]).fetchone())


def history(suite, job):
    return [
        what for (what,) in suite.sql("SELECT what FROM witness WHERE job = %s ORDER BY at", job)
    ]


def workers(suite):
    """The suite's supervisors, each with its consumers."""
    found = []
    for process in suite.processes():
        with contextlib.suppress(psutil.NoSuchProcess):
            if process.cmdline()[-1:] == ["worker"]:
                found.append((process, process.ppid()))
    pids = {process.pid for process, _ in found}
    return {
        supervisor: [consumer for consumer, parent in found if parent == supervisor.pid]
        for supervisor, parent in found
        if parent not in pids
    }


def kill(processes):
    for process in processes:
        with contextlib.suppress(psutil.NoSuchProcess):
            process.kill()


def kill_consumers(suite):
    kill(consumer for consumers in workers(suite).values() for consumer in consumers)


def move_back(suite, moment, seconds):
    """Spares a wait: the running jobs' `moment`, a column, is made to lie that much longer ago."""
    earlier = f"{moment} - make_interval(secs => %s)"
    suite.sql(f"UPDATE planner_job SET {moment} = {earlier} WHERE status = 'running'", seconds)


def let_silence_pass(suite):
    """As if nothing had been heard of the running jobs for longer than workers put up with."""
    move_back(suite, "heartbeat_at", 60)


def hasten_silence(suite):
    """As `let_silence_pass`, but only for jobs that have missed several heartbeats already."""
    suite.sql(
        "UPDATE planner_job SET heartbeat_at = now() - interval '60 s' "
        "WHERE status = 'running' AND heartbeat_at < now() - interval '3 s'"
    )


def let_patience_pass(suite):
    """As if the waiting jobs had been sent so long ago that an idle worker sends them again."""
    suite.sql("UPDATE planner_job SET sent_at = sent_at - interval '5 s' WHERE status = 'queued'")


def kill_workers(suite, most=2):
    """Outright, as when a machine loses power. The launcher restarts its own; we restart ours."""
    for supervisor, consumers in list(workers(suite).items())[:most]:
        kill([supervisor, *consumers])
        if hasattr(suite, "broker"):
            suite.spawn("worker")


def empty_broker(suite):
    if hasattr(suite, "broker"):
        suite.broker.empty()
    else:
        # Not pgmq's own purge, which waits for a lock that a paused consumer may hold.
        suite.sql("DELETE FROM pgmq.q_single; DELETE FROM pgmq.q_batch")


def storm(suite, waves=20, runs_per_wave=10, *, hastened=False):
    """Start runs in waves, with a fault during each. Returns their ids once all have ended."""
    admin, chance, ids = suite.admin, random.Random(0), []
    scenario = admin.post(
        "scenarios", name="Storm", dataset=admin.pattern(), inputs={"area": {"cell_km": 0.1}}
    )

    def count(*statuses):
        query = "SELECT count(*) FROM planner_job WHERE id = ANY(%s) AND status = ANY(%s)"
        return suite.sql(query, ids, list(statuses))[0][0]

    def have_all_ended():
        if hastened:
            hasten_silence(suite)
        return not count("queued", "running")

    def kill_a_consumer(suite):
        kill(consumers[-1] for consumers in workers(suite).values() if consumers)

    faults = [
        empty_broker,
        kill_a_consumer,
        empty_broker,
        kill_a_consumer,
        lambda suite: kill_workers(suite, 1),
    ]
    for wave in range(waves):
        ids += [admin.post("runs", scenario=scenario["id"])["id"] for _ in range(runs_per_wave)]
        time.sleep(chance.uniform(0, 0.1))
        faults[wave % len(faults)](suite)
        if hastened:
            let_patience_pass(suite)
        wait_for(lambda: not count("queued"), 180)
    wait_for(have_all_ended, 180)
    return ids
