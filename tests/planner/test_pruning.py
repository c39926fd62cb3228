import datetime

import pytest
from axes.models import AccessAttempt, AccessLog
from django.contrib.sessions.models import Session
from django.utils import timezone

from planner.models import AccountLink, DatasetVersion, Job, Share, UploadChunk, User
from planner.services.pruning import prune
from tests.planner.test_accounts import signs_in
from tests.support.agency import town_files, work_off
from tests.support.suite import PASSWORD


def days_ago(days):
    return timezone.now() - datetime.timedelta(days=days)


def test_expired_sign_ins_go_and_live_ones_stay(agency):
    expired = Session.objects.filter(pk=agency.owner.client.session.session_key)
    expired.update(expire_date=days_ago(1))
    prune()
    assert not expired.exists()
    agency.editor.api("get", "me", 200)


@pytest.mark.parametrize(("age_days", "kept"), [(29, True), (31, False)])
def test_the_record_of_sign_ins_is_kept_for_a_month(agency, age_days, kept):
    signs_in("owner", PASSWORD)
    signs_in("editor", "wrong")
    for model in (AccessLog, AccessAttempt):
        model.objects.update(attempt_time=days_ago(age_days))
    prune()
    assert (AccessLog.objects.exists(), AccessAttempt.objects.exists()) == (kept, kept)


def test_expired_invitations_go_and_open_ones_stay(agency):
    expired, still_open = (agency.admin.api("post", "invitations")["id"] for _ in range(2))
    AccountLink.objects.filter(pk=expired).update(expires_at=days_ago(1))
    prune()
    assert AccountLink.objects.get().pk == still_open


@pytest.mark.parametrize(("expired_days_ago", "left"), [(None, 1), (-1, 1), (29, 1), (31, 0)])
def test_a_link_goes_a_month_after_it_expires(agency, expired_days_ago, left):
    agency.owner.share("run", agency.owner.run(agency.dataset)["id"], audience="link")
    Share.objects.update(expires_at=expired_days_ago and days_ago(expired_days_ago))
    prune()
    assert Share.objects.count() == left


def test_a_leavers_links_go_and_their_shares_with_colleagues_stay(agency):
    run = agency.owner.run(agency.dataset)["id"]
    agency.owner.share("run", run, audience="link")
    agency.owner.share("run", run, agency.editor)
    User.objects.filter(username="owner").update(is_active=False)
    prune()
    assert Share.objects.get().audience == "user"


def test_a_failed_upload_goes_after_a_month_with_its_files(agency):
    chunks_before = UploadChunk.objects.count()
    agency.admin.api("post", "imports", city=agency.city, name="Bad", **town_files([["no use"]]))
    work_off()
    Job.objects.update(finished_at=days_ago(29))
    prune()
    assert UploadChunk.objects.count() > chunks_before

    Job.objects.update(finished_at=days_ago(31))
    prune()
    assert UploadChunk.objects.count() == chunks_before
    assert DatasetVersion.objects.get().pk == agency.version
    assert '"Bad"' in agency.admin.api("get", "audit")["results"][0]["subject"]


def test_old_drafts_and_failed_runs_stay(agency):
    agency.admin.api("post", "imports", city=agency.city, draft=True, **town_files())
    assert agency.owner.run(agency.dataset, limits={"max_fleet": 1})["status"] == "failed"
    count = Job.objects.update(finished_at=days_ago(400))
    prune()
    assert Job.objects.count() == count
