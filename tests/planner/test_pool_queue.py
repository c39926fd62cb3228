"""Who goes next in the pool's queue. The tests stand in for its attendants."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from planner.errors import BusyError
from planner.pool import queue as queueing
from planner.pool.tasks import SupersededError, Task, Terms
from tests.support.suite import wait_for


class Desk:
    """A queue with two slots for slow work and one more."""

    def __init__(self, threads):
        self.queue, self.threads = queueing.Queue(2), threads

    def ask(self, name, key=None, **terms):
        """Returns once the request is in the queue, or has been answered."""
        before = self.waiters()
        task = Task(name.encode(), Terms(**terms), key, asked_at=0)
        asked = self.threads.submit(self.queue.answer, task)
        wait_for(lambda: task.waiters or self.waiters() > before or asked.done())
        self.queue.askers_waiting()
        return asked

    def waiters(self):
        return sum(slot.task.waiters for slot in self.queue.slots if slot.task)

    def in_hand(self):
        return {slot.task.work.decode(): slot for slot in self.queue.slots if slot.task}

    def finish(self, name):
        slot = self.in_hand()[name]
        self.queue.settle(slot.task, name.encode())
        self.queue.free(slot)


@pytest.fixture
def desk():
    with ThreadPoolExecutor(10) as threads:
        made = Desk(threads)
        yield made
        made.queue.close()
        for name in made.in_hand():
            made.finish(name)


def test_one_slot_is_kept_for_quick_work(desk):
    for name in "abc":
        desk.ask(name)
    assert desk.in_hand().keys() == {"a", "b"}
    desk.ask("edit", is_quick=True)
    assert desk.in_hand().keys() == {"a", "b", "edit"}


def test_quick_work_goes_before_slow_work_of_the_same_age(desk):
    for asker, name in enumerate("abc"):
        desk.ask(name, asker=asker, is_quick=name == "c")
    desk.ask("preview", asker=4)
    desk.ask("edit", asker=5, is_quick=True)
    desk.finish("a")
    assert desk.in_hand().keys() == {"b", "c", "edit"}


def test_one_persons_burst_does_not_hold_up_a_colleague(desk):
    for name in "abcd":
        desk.ask(name, asker=1)
    desk.ask("colleague's", asker=2)
    desk.finish("a")
    assert desk.in_hand().keys() == {"b", "colleague's"}


@pytest.mark.parametrize("second", [{"city": 2, "asker": 1}, {"city": 1, "asker": 2}])
def test_work_returns_to_the_process_that_knows_its_city_and_its_asker(desk, second):
    desk.ask("first", city=1, asker=1)
    desk.ask("second", **second)
    slots = desk.in_hand()
    for name in slots:
        desk.finish(name)
    desk.ask("again", **second)
    assert desk.in_hand() == {"again": slots["second"]}


def test_a_freed_process_takes_the_asker_whose_scenario_it_has_cached(desk):
    desk.ask("a", asker=1)
    desk.ask("b", asker=2)
    desk.ask("stranger's", asker=3)
    desk.ask("a again", asker=1)
    desk.finish("a")
    assert desk.in_hand().keys() == {"b", "a again"}


def test_a_waiting_request_that_is_superseded_is_never_begun(desk):
    for name in "ab":
        desk.ask(name)
    older = desk.ask("older", asker=1, page="p")
    colleagues = desk.ask("colleague's", asker=2, page="p")
    desk.ask("newer", asker=1, page="p")
    assert isinstance(older.exception(), SupersededError)
    for name in "ab":
        desk.finish(name)
    assert desk.in_hand().keys() == {"colleague's", "newer"}
    assert not colleagues.done()


def test_shared_work_goes_on_while_anybody_waits_for_it(desk):
    first = desk.ask("shared", b"key", asker=1, page="p")
    second = desk.ask("shared", b"key", asker=2)
    desk.ask("newer", asker=1, page="p")
    assert isinstance(first.exception(), SupersededError)
    assert desk.in_hand()["shared"].task.waiters == 1
    desk.finish("shared")
    assert second.result() == b"shared"


def test_a_full_queue_refuses_slow_work_at_once_but_no_quick_work(desk, monkeypatch):
    monkeypatch.setattr(queueing, "MOST_SLOW_WAITING", 1)
    for name in "ab":
        desk.ask(name)
    desk.ask("waits", asker=1, page="p")
    assert isinstance(desk.ask("one too many").exception(), BusyError)
    assert not desk.ask("takes its own place", asker=1, page="p").done()
    desk.ask("edit", is_quick=True)
    assert "edit" in desk.in_hand()


def test_a_long_wait_is_blamed_on_the_server(desk, settings):
    for name in "ab":
        desk.ask(name)
    settings.PREVIEW_SECONDS = 0
    assert isinstance(desk.ask("late", too_long_to="preview.").exception(), BusyError)
    assert desk.queue.askers_waiting() == []
