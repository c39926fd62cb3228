"""Which of a worker's consumers take the tasks of a search."""

import pytest

from planner.models import Job, LiveSearch, SearchTask
from planner.worker import helping
from planner.worker.helping import places_for
from planner.worker.search_watch import SEARCH_SHARE_OF_PROGRESS


@pytest.mark.parametrize(
    ("consumers", "cores", "busy", "helpers"),
    [
        (2, 1, [], [1]),
        (2, 1, [0], []),
        (2, 1, [1], []),
        (3, 2, [], [1, 2]),
        (3, 2, [0], [2]),
        (3, 2, [2], [1]),
        (3, 8, [1], [0, 2]),
    ],
)
def test_only_as_many_help_as_there_are_cores_to_spare(consumers, cores, busy, helpers):
    places = places_for(consumers, cores)
    for number in busy:
        places[number].has_own_job[number] = True
    idle = [place for place in places if place.number not in busy]
    assert [place.number for place in idle if place.may_help] == helpers


def test_a_task_waits_for_a_spare_core_which_helps_until_the_rounds_end(agency, monkeypatch):
    scenario = agency.owner.api("post", "scenarios", name="Plan", dataset=agency.dataset)
    run = agency.owner.api("post", "runs", scenario=scenario["id"])["id"]
    first, second = places_for(2, cores=1)
    assert first.accepts(run)
    Job.objects.filter(pk=run).update(status="running")

    task, sent = SearchTask.objects.create(of_run_id=run, task="searchstint"), []
    monkeypatch.setattr(helping.broker, "send", sent.extend)
    assert not second.accepts(task.pk)
    assert sent == [(task.pk, task.queue)]
    first.free()
    assert second.accepts(task.pk)

    LiveSearch.objects.create(run_id=run)
    assert not second.has_done_helping
    Job.objects.filter(pk=run).update(progress=SEARCH_SHARE_OF_PROGRESS)
    assert second.has_done_helping
    assert not first.has_done_helping
