"""An owner knows who can see their work and who has commented, and roles bind what they own."""

import datetime

import pytest
from django.core import mail
from django.utils import timezone

from planner.models import Share
from tests.support.agency import Person
from tests.support.suite import PASSWORD


@pytest.fixture
def pair(agency):
    runs = [agency.owner.run(agency.dataset) for _ in range(2)]
    ids = [run["id"] for run in runs]
    return runs[0], agency.owner.api("post", "comparisons", name="Side by side", run_ids=ids)


def dialog(person, work):
    return " ".join(person.page(work["page"]).split('id="shares"')[1].split("</ul>")[0].split())


def test_the_share_dialog_lists_every_way_to_a_run(agency, pair):
    run, comparison = pair
    assert "Only you" in dialog(agency.owner, run)
    agency.owner.share("comparison", comparison["id"], audience="link", label="The board")
    agency.owner.share("scenario", run["scenario"], agency.editor, can_edit=True)
    shown = dialog(agency.owner, run)
    for words in ("The board", "Side by side", "Editor (edit)", "Through the scenario"):
        assert words in shown
    assert "Only you" not in shown

    theirs = agency.editor.api("post", "runs", scenario=run["scenario"])
    assert "Owner<br> <small> Through the scenario" in dialog(agency.editor, theirs)


def test_an_expired_link_looks_it(agency, pair):
    agency.owner.share("run", pair[0]["id"], audience="link", label="Press")
    assert "Expired" not in dialog(agency.owner, pair[0])
    Share.objects.update(expires_at=timezone.now() - datetime.timedelta(days=1))
    assert "Expired" in dialog(agency.owner, pair[0])
    (link,) = agency.owner.api("get", "shares")["results"]
    assert (link["label"], link["is_expired"]) == ("Press", True)


def test_a_planner_who_is_made_a_viewer_can_revoke_but_neither_link_nor_delete(agency, pair):
    run, comparison = pair
    link = agency.owner.share("run", run["id"], audience="link")
    agency.admin.api("patch", f"users/{agency.owner.user.pk}", role="viewer")
    agency.owner.share("run", run["id"], status=403, audience="link")
    agency.owner.api("delete", f"runs/{run['id']}", 403)
    agency.owner.api("delete", f"comparisons/{comparison['id']}", 403)
    assert "Make a link" not in agency.owner.page(run["page"])
    agency.owner.api("delete", f"shares/{link['id']}", 204)


def test_an_owner_learns_of_a_comment_on_a_comparison(agency, pair, settings):
    settings.EMAIL_HOST = "localhost"
    _, comparison = pair
    agency.owner.api("patch", "me", email="owner@example.org")
    agency.owner.share("comparison", comparison["id"], agency.viewer)
    for person in (agency.viewer, agency.owner):
        person.api("post", f"comparisons/{comparison['id']}/comments", text="Why <B>?")
    assert "Why &lt;B&gt;?" in agency.owner.page(comparison["page"])
    assert "1 new comment" in agency.owner.page("/runs/")
    assert [message.to for message in mail.outbox] == [["owner@example.org"]]

    (new,) = agency.owner.api("get", "new-comments")["results"]
    assert new["page"] == comparison["page"]
    agency.owner.api("delete", f"new-comments/{new['id']}")
    assert "new comment" not in agency.owner.page("/runs/")
    assert agency.viewer.api("get", f"comparisons/{comparison['id']}/comments")["count"] == 2


def test_a_comparison_goes_to_the_agency_if_its_runs_scenario_does(agency):
    theirs, mine = agency.owner.run(agency.dataset), agency.editor.run(agency.dataset)
    agency.owner.share("run", theirs["id"], agency.editor)
    made = agency.editor.api("post", "comparisons", name="Two", run_ids=[theirs["id"], mine["id"]])
    agency.editor.share("comparison", made["id"], status=409, audience="agency")
    agency.owner.share("scenario", theirs["scenario"], audience="agency")
    agency.editor.share("comparison", made["id"], status=201, audience="agency")


def test_a_second_password_link_ends_the_first(agency):
    path = f"users/{agency.editor.user.pk}/password-link"
    first, second = (agency.admin.api("post", path)["url"] for _ in range(2))
    agency.visitor.page(first, 404)
    agency.visitor.page(second)


def test_a_username_is_the_same_in_any_case_and_so_is_its_lock(agency):
    Person().api("post", "auth/token", 201, username="OWNER", password=PASSWORD)
    for name in ("owner", "Owner", "oWner", "owNer", "ownEr"):
        Person().client.post(
            "/api/v1/auth/token/", {"username": name, "password": "wrong"}, format="json"
        )
    right = {"username": "owneR", "password": PASSWORD}
    assert Person().client.post("/api/v1/auth/token/", right, format="json").status_code == 429
