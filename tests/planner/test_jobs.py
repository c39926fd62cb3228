"""The rules of a job's row. tests/faults tries the same with real processes."""

import datetime

import pytest
from django.utils import timezone

from planner.jobs import broker
from planner.jobs.claims import MAX_TIMES_LOST, Claim, Outcome
from planner.jobs.recovery import recover
from planner.models import Job, Run
from planner.models.jobs import Status
from planner.worker import runs, tasks


@pytest.fixture
def start(agency):
    scenario = agency.owner.api("post", "scenarios", name="x", dataset=agency.dataset)["id"]
    return lambda: agency.owner.api("post", "runs", scenario=scenario)["id"]


def test_the_id_is_sent_only_once_the_row_is_committed(
    start, monkeypatch, django_capture_on_commit_callbacks
):
    sent = []
    monkeypatch.setattr(broker, "send", sent.extend)
    with django_capture_on_commit_callbacks(execute=True):
        pk = start()
        assert sent == []
    assert sent == [(pk, "single")]


def test_a_flood_of_single_runs_waits_with_the_batches(start):
    assert [Job.objects.get(pk=start()).queue for _ in range(3)] == ["single", "single", "batch"]


def test_a_cancel_is_not_overwritten_by_a_late_result(agency, start):
    claim = Claim.take(start())
    late = runs.perform(claim)
    agency.owner.api("post", f"runs/{claim.job_id}/cancel")
    assert not claim.finish(late)
    assert Run.objects.values_list("status", "result").get() == ("cancelled", None)
    agency.owner.api("post", f"runs/{claim.job_id}/cancel", 409)


def test_a_worker_thought_dead_cannot_store_over_its_successor(start):
    first = Claim.take(start())
    assert Claim.take(first.job_id) is None
    first.lose()
    second = Claim.take(first.job_id)
    assert not first.finish(Outcome(Status.FAILED))
    assert second.finish(Outcome(Status.DONE))


def test_a_silent_job_is_recovered_a_limited_number_of_times(start):
    pk, statuses = start(), []
    for _ in range(MAX_TIMES_LOST + 1):
        Claim.take(pk)
        recover([])
        assert Job.objects.get(pk=pk).status == "running"
        Job.objects.update(heartbeat_at=timezone.now() - datetime.timedelta(minutes=1))
        recover([])
        statuses.append(Job.objects.get(pk=pk).status)
    assert statuses == ["queued"] * MAX_TIMES_LOST + ["crashed"]
    assert "worker stopped" in Job.objects.get(pk=pk).message


def test_our_own_fault_is_a_crash_and_its_details_stay_in_the_log(start, monkeypatch, caplog):
    monkeypatch.setitem(tasks.TASKS, "run", lambda claim: 1 / 0)
    tasks.perform(pk := start())
    job = Job.objects.get(pk=pk)
    assert job.status == "crashed"
    assert "ZeroDivisionError" in caplog.text
    assert f"job={pk}" in job.message
