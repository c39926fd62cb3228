"""Faults are named for what they are, and the API names them in JSON."""

import errno
import json

import pytest
from django.db import connection
from django.test import Client

from planner import disk
from planner.jobs.claims import MAX_TIMES_LOST, Claim
from planner.models import Job
from planner.services import uploads
from tests.support.agency import town_files, work_off

FULL = "The server's disk is full"
# As PostgreSQL reports a table that it cannot extend.
NO_ROOM = """
CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS
    $$ BEGIN RAISE disk_full USING MESSAGE = 'could not extend file'; END $$;
CREATE TRIGGER no_room BEFORE {} FOR EACH ROW EXECUTE FUNCTION no_room();
"""


def sql(statement):
    with connection.cursor() as cursor:
        cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")
        cursor.execute(statement)
        cursor.execute("SET CONSTRAINTS ALL DEFERRED")


def start_run(agency):
    scenario = agency.owner.api("post", "scenarios", name="A plan", dataset=agency.dataset)
    return agency.owner.api("post", "runs", scenario=scenario["id"])["id"]


def test_a_run_that_cannot_be_stored_names_the_disk_and_can_be_run_again(agency):
    pk = start_run(agency)
    sql(NO_ROOM.format("UPDATE OF result ON planner_run"))
    work_off()
    run = agency.owner.api("get", f"runs/{pk}")
    assert (run["status"], FULL in run["message"]) == ("crashed", True)

    sql("DROP TRIGGER no_room ON planner_run")
    again = agency.owner.api("post", f"runs/{pk}/rerun")
    work_off()
    assert agency.owner.api("get", f"runs/{again['id']}")["status"] == "done"


def test_an_upload_is_not_called_damaged_when_the_disk_is_at_fault(agency, monkeypatch):
    started = agency.admin.api("post", "imports", city=agency.city, **town_files())

    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(uploads, "content", fail)
        work_off()
    assert FULL in agency.admin.api("get", f"imports/{started['id']}")["message"]
    agency.admin.api("post", f"imports/{started['id']}/read", options={})
    work_off()
    assert agency.admin.api("get", f"imports/{started['id']}")["status"] == "done"


@pytest.mark.parametrize(("free_bytes", "cause"), [(0, FULL), (2**40, "lack of memory")])
def test_a_job_that_is_lost_again_and_again_blames_memory_only_if_there_is_room(
    agency, monkeypatch, free_bytes, cause
):
    monkeypatch.setattr(disk, "free_bytes", lambda: free_bytes)
    pk = start_run(agency)
    for _ in range(MAX_TIMES_LOST + 1):
        Claim.take(pk).lose()
    assert cause in Job.objects.get(pk=pk).message


def test_the_api_names_a_full_database(agency):
    sql(NO_ROOM.format("INSERT ON planner_uploadchunk"))
    refusal = agency.admin.api("post", "imports", 507, city=agency.city, **town_files())
    assert FULL in refusal["detail"]


@pytest.mark.parametrize(
    ("error", "status", "words"),
    [(OSError(errno.ENOSPC, "No room"), 507, "disk is full"), (KeyError(), 500, "went wrong")],
)
def test_a_fault_is_json_under_the_api_and_a_page_elsewhere(
    agency, monkeypatch, error, status, words
):
    def fail(user):
        raise error

    monkeypatch.setattr("planner.services.runs.listed", fail)
    agency.owner.client.raise_request_exception = False
    assert words in agency.owner.api("get", "runs", status)["detail"]
    assert words in agency.owner.page("/runs/", status)


@pytest.mark.parametrize("megabytes", [2.2, 3])
def test_a_large_json_body_is_refused_for_its_size(agency, megabytes):
    browser = Client(enforce_csrf_checks=True)
    browser.cookies = agency.owner.client.cookies
    browser.get("/account/")
    body = json.dumps({"name": "x" * int(megabytes * 2**20)})
    headers = {"X-CSRFToken": browser.cookies["csrftoken"].value}
    refusal = browser.post("/api/v1/scenarios/", body, "application/json", headers=headers)
    assert refusal.status_code == 400
    assert "over the limit of 2 MB" in refusal.json()["detail"]


def test_only_an_unknown_host_is_told_about_hosts(agency):
    client = agency.visitor.client
    assert "ALLOWED_HOSTS" in client.get("/api/v1/me/", HTTP_HOST="other.invalid").json()["detail"]
    assert b"ALLOWED_HOSTS" in client.get("/sign-in/", HTTP_HOST="other.invalid").content
    large = client.post("/sign-in/", {"username": "x" * 3 * 2**20}, format="multipart")
    assert b"over the limit" in large.content
    assert "nothing at this address" in agency.owner.api("get", "no/such/thing", 404)["detail"]
