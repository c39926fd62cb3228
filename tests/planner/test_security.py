import datetime
import time

import pytest
from axes.models import AccessAttempt
from django.db.models import F
from rest_framework.test import APIClient

from tests.planner.test_accounts import NEW, signs_in, token_of, with_token
from tests.support.suite import PASSWORD


@pytest.fixture
def one_minute(monkeypatch):
    """Rates are counted by the minute, which must not turn in the middle of a test."""
    now = time.time()
    monkeypatch.setattr("planner.throttle.time", type("Clock", (), {"time": lambda: now}))


def test_five_wrong_passwords_lock_that_name_at_both_doors(agency):
    for _ in range(5):
        assert not signs_in("owner", "wrong")
    assert not signs_in("owner", PASSWORD)
    agency.visitor.api("post", "auth/token", 429, username="owner", password=PASSWORD)
    assert signs_in("editor", PASSWORD)


def let_pass(minutes):
    earlier = F("attempt_time") - datetime.timedelta(minutes=minutes)
    AccessAttempt.objects.update(attempt_time=earlier)


@pytest.mark.parametrize("password", [PASSWORD, "wrong"])
def test_trying_during_the_lock_does_not_prolong_it(agency, password):
    for _ in range(5):
        signs_in("owner", "wrong")
    let_pass(minutes=14)
    assert not signs_in("owner", password)
    agency.visitor.api("post", "auth/token", 429, username="owner", password=password)
    let_pass(minutes=2)
    assert signs_in("owner", PASSWORD)


def test_a_new_password_lifts_the_lock(agency):
    for _ in range(5):
        signs_in("owner", "wrong")
    url = agency.admin.api("post", f"users/{agency.owner.user.pk}/password-link")["url"]
    agency.visitor.api("post", "auth/redeem", token=token_of(url), password=NEW)
    assert signs_in("owner", NEW)


def test_wrong_passwords_at_the_api_count_too(agency):
    for status in (403, 403, 403, 403, 429):
        agency.visitor.api("post", "auth/token", status, username="owner", password="wrong")
    assert not signs_in("owner", PASSWORD)


def test_previews_tokens_and_links_are_rate_limited(agency, settings, one_minute):
    script = with_token(agency.owner.api("post", "tokens", name="Script")["token"])
    settings.RATES_PER_MINUTE = dict.fromkeys(settings.RATES_PER_MINUTE, 2)
    for allowed in (True, True, False):
        agency.owner.api("post", "preview", 200 if allowed else 429, dataset=agency.dataset)
        script.api("get", "me", 200 if allowed else 429)
        agency.visitor.page("/s/a-guess/", 404 if allowed else 429)
        with_token("a-guess").api("get", "me", 401 if allowed else 429)
    agency.editor.api("post", "preview", 200, dataset=agency.dataset)


def test_queued_jobs_are_capped_for_each_person(agency, settings):
    settings.MAX_QUEUED_JOBS = 25
    agency.owner.api("post", "studies", 202)
    assert "24 jobs waiting" in agency.owner.api("post", "studies", 429)["detail"]
    assert agency.owner.api("get", "studies")["count"] == 1
    agency.editor.api("post", "studies", 202)


def test_a_session_cannot_write_without_its_csrf_token(agency):
    browser = APIClient(enforce_csrf_checks=True)
    browser.cookies = agency.owner.client.cookies
    assert browser.get("/api/v1/me/").status_code == 200
    assert browser.post("/api/v1/tokens/", {"name": "x"}, format="json").status_code == 403


def test_pages_carry_a_strict_policy_and_are_not_cached(agency):
    response = agency.owner.client.get("/scenarios/new/")
    assert "default-src 'none'" in response["Content-Security-Policy"]
    assert "unsafe" not in response["Content-Security-Policy"]
    assert "no-store" in response["Cache-Control"]


def test_the_audit_log_has_uploads_shares_role_changes_and_deletions(agency):
    run = agency.owner.run(agency.dataset)
    share = agency.owner.share("run", run["id"], agency.editor)
    agency.owner.api("delete", f"shares/{share['id']}")
    agency.admin.api("patch", f"users/{agency.viewer.user.pk}", role="planner")
    agency.owner.api("delete", f"runs/{run['id']}")
    entries = reversed(agency.admin.api("get", "audit")["results"])
    actors = ["admin", "owner", "owner", "admin", "owner"]
    actions = ["uploaded", "shared", "revoked", "changed role", "deleted"]
    assert [(e["actor_name"], e["action"]) for e in entries] == list(
        zip(actors, actions, strict=True)
    )
