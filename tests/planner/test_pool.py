"""The pool's real processes: sharing, cancelling, and the limits of time and memory."""

import os
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import psutil
import pytest
from django.test import override_settings

from demand.errors import InputError, SettingsError
from planner import pool
from planner.pool import SupersededError, Terms, attendant
from tests.support.pool_work import compile_until, hold, keep, refuse
from tests.support.suite import wait_for

LIMITED = Terms(too_long_to="wait for.")


@pytest.fixture(scope="module", autouse=True)
def one_slow_slot():
    with override_settings(PREVIEW_SLOTS=1):
        pool.start()
    yield
    pool.stop()


@pytest.fixture
def ask():
    with ThreadPoolExecutor() as threads:
        yield partial(threads.submit, pool.call)


@pytest.fixture
def gate(tmp_path, ask):
    yield tmp_path / "gate"
    (tmp_path / "gate").touch()


class Clock:
    """It stands still, until each look at it is set to find `step_s` gone."""

    now_s = step_s = looks = 0

    def monotonic(self):
        self.now_s += self.step_s
        self.looks += 1
        return self.now_s

    def await_looks(self):
        enough = self.looks + 20
        wait_for(lambda: self.looks > enough)


@pytest.fixture
def clock(monkeypatch):
    monkeypatch.setattr(attendant, "time", Clock())
    return attendant.time


def begun(gate):
    """The process and the scratch folder of each start of the work at this gate."""
    log = gate.with_suffix(".log")
    lines = wait_for(lambda: log.exists() and log.read_text().splitlines())
    return [(int(pid), Path(folder)) for pid, folder in (line.split(" ", 1) for line in lines)]


def test_work_goes_to_another_process_which_stays():
    assert pool.call(os.getpid, Terms()) == pool.call(os.getpid, Terms()) != os.getpid()


def test_a_refusal_keeps_its_fields_and_a_fault_its_traceback():
    with pytest.raises(SettingsError) as refusal:
        pool.call(refuse, Terms())
    assert refusal.value.problems == {"limits.max_fleet": "is too few."}
    with pytest.raises(RuntimeError, match="ZeroDivisionError"):
        pool.call(partial(divmod, 1, 0), Terms())


def test_what_the_work_prints_does_not_spoil_its_answer():
    assert pool.call(partial(os.write, 1, b"\n"), Terms()) == 1


def test_the_same_work_is_done_once_until_its_state_changes(ask, gate):
    asked = [ask(partial(hold, gate), Terms(asker=asker, state=1)) for asker in (1, 2)]
    begun(gate)
    gate.touch()
    assert [own.result() for own in asked] == ["gate", "gate"]
    assert pool.call(partial(hold, gate), Terms(asker=3, state=1)) == "gate"
    assert len(begun(gate)) == 1
    pool.call(partial(hold, gate), Terms(asker=3, state=2))
    assert len(begun(gate)) == 2


def test_a_newer_request_stops_the_older_and_the_process_keeps_its_caches(ask, gate):
    terms = Terms(asker=1, page="a")
    older = ask(partial(hold, gate), terms)
    ((pid, _),) = begun(gate)
    assert pool.call(os.getpid, terms) == pid
    assert isinstance(older.exception(), SupersededError)


def test_a_kept_answer_stops_the_older_request_too(ask, gate):
    terms = Terms(asker=1, page="a", state="kept")
    pool.call(int, terms)
    older = ask(partial(hold, gate), terms)
    begun(gate)
    assert pool.call(int, terms) == 0
    assert isinstance(older.exception(), SupersededError)


def test_neither_waiting_nor_compiling_counts_against_the_time_limit(ask, gate, clock):
    compiling = ask(partial(compile_until, gate), LIMITED)
    begun(gate)
    waiting = ask(int, LIMITED)
    wait_for(pool.waiting)
    clock.await_looks()
    clock.step_s = 3600
    clock.await_looks()
    clock.step_s = 0
    gate.touch()
    assert (compiling.result(), waiting.result()) == ("gate", 0)


def test_work_that_never_checks_in_is_killed_at_its_limit_and_leaves_no_file(ask, gate, clock):
    endless = ask(partial(hold, gate, checks_in=False), LIMITED)
    ((pid, scratch),) = begun(gate)
    clock.step_s = 3600
    with pytest.raises(InputError, match="too long to wait for"):
        endless.result()
    wait_for(lambda: not psutil.pid_exists(pid) and not scratch.exists())


@pytest.mark.slow
def test_a_killed_process_fails_only_the_work_in_its_hand(ask, gate):
    held = ask(partial(hold, gate), Terms())
    ((pid, _),) = begun(gate)
    waiting = ask(os.getpid, Terms())
    psutil.Process(pid).kill()
    assert isinstance(held.exception(), RuntimeError)
    assert waiting.result() != pid


@pytest.mark.slow
def test_memory_has_a_bound_between_tasks_and_within_one(ask, gate, settings):
    settings.PREVIEW_MEMORY_MB = 1200
    first = pool.call(partial(keep, 1), Terms())
    assert pool.call(partial(keep, 600), Terms()) == first
    assert pool.call(os.getpid, Terms()) != first

    held = ask(partial(hold, gate), Terms())
    begun(gate)
    settings.PREVIEW_MEMORY_MB = 10
    with pytest.raises(InputError, match="needs over 10 MB of memory"):
        held.result()
