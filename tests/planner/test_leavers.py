"""When someone leaves: their links and tokens, the admin's list of links, and their work."""

import pytest

from planner.models import Job, User
from tests.planner.test_accounts import token_of, with_token
from tests.planner.test_sharing import expire_shares, sees


@pytest.fixture
def run(agency):
    return agency.owner.run(agency.dataset)


@pytest.fixture
def link_page(agency, run):
    link = agency.owner.share("run", run["id"], audience="link")
    page = f"/s/{token_of(link['url'])}/"
    agency.visitor.page(page, 200)
    return page


def set_active(agency, is_active):
    agency.admin.api("patch", f"users/{agency.owner.user.pk}", is_active=is_active)


def hand_over(agency, heir, status=200):
    path = f"users/{agency.owner.user.pk}/hand-over"
    return agency.admin.api("post", path, status, to=heir.user.pk)


def test_a_leavers_links_tokens_and_sign_ins_stay_dead_after_reactivation(agency, link_page):
    script = with_token(agency.owner.api("post", "tokens", name="Script")["token"])
    set_active(agency, False)
    agency.visitor.page(link_page, 404)
    set_active(agency, True)
    agency.visitor.page(link_page, 404)
    script.api("get", "me", 401)
    agency.owner.api("get", "me", 401)


def test_a_colleagues_links_tokens_and_sign_in_are_untouched(agency):
    link = agency.editor.share("run", agency.editor.run(agency.dataset)["id"], audience="link")
    script = with_token(agency.editor.api("post", "tokens", name="Script")["token"])
    set_active(agency, False)
    script.api("get", "me", 200)
    agency.editor.api("get", f"links/{token_of(link['url'])}", 200)
    agency.editor.api("get", "me", 200)


@pytest.mark.parametrize("later", ["reactivated", "handed over"])
def test_links_left_in_the_records_of_an_inactive_person_never_open(agency, link_page, later):
    User.objects.filter(username="owner").update(is_active=False)
    agency.visitor.page(link_page, 404)
    if later == "reactivated":
        set_active(agency, True)
    else:
        hand_over(agency, agency.editor)
    agency.visitor.page(link_page, 404)


def test_an_admin_sees_and_revokes_a_link_without_seeing_the_work(agency, run, link_page):
    (listed,) = agency.admin.api("get", "public-links")["results"]
    assert (listed["name"], listed["created_by_name"]) == (run["name"], "owner")
    assert not sees(agency.admin, run)

    agency.admin.api("delete", f"public-links/{listed['id']}")
    agency.visitor.page(link_page, 404)
    entry = agency.admin.api("get", "audit")["results"][0]
    assert (entry["actor_name"], entry["action"]) == ("admin", "revoked")


def test_the_admins_list_holds_only_open_links(agency, run, link_page):
    expire_shares()
    private = agency.owner.share("run", run["id"], agency.editor)
    assert agency.admin.api("get", "public-links")["count"] == 0
    agency.admin.api("delete", f"public-links/{private['id']}", 404)


def test_every_kind_of_work_changes_hands(agency, run):
    range_ = {"setting": "demand.scale", "first": 1, "last": 2, "points": 2}
    agency.owner.api("post", "sweeps", scenario=run["scenario"], **range_)
    agency.owner.api("post", f"runs/{run['id']}/pair", kind="grids")
    agency.owner.api("post", "studies")
    set_active(agency, False)

    moved = hand_over(agency, agency.editor)["moved"]
    assert moved == {"scenario": 1, "run": 4, "comparison": 1, "sweep": 1, "study": 1}
    assert not Job.objects.filter(owner=agency.owner.user).exists()
    assert not sees(agency.admin, run)
    agency.editor.api("delete", f"runs/{run['id']}", 204)


def test_the_new_owner_manages_the_shares_that_came_with_the_work(agency, run):
    agency.owner.share("run", run["id"], agency.editor)
    agency.owner.share("run", run["id"], agency.viewer)
    set_active(agency, False)
    hand_over(agency, agency.editor)

    assert sees(agency.viewer, run)
    (share,) = agency.editor.api("get", "shares")["results"]
    agency.editor.api("delete", f"shares/{share['id']}")
    assert not sees(agency.viewer, run)


def test_work_is_not_taken_from_someone_who_is_still_here(agency, run):
    assert "Deactivate" in hand_over(agency, agency.admin, 409)["detail"]
    assert not sees(agency.admin, run)


@pytest.mark.parametrize("heir", ["viewer", "owner"])
def test_work_goes_only_to_someone_who_can_use_it(agency, heir):
    set_active(agency, False)
    assert "active planner" in hand_over(agency, getattr(agency, heir), 400)["detail"]


def test_a_handover_does_not_reopen_a_run_through_a_shared_comparison(agency, run):
    heir, outsider = agency.editor, agency.outsider
    private = heir.run(agency.dataset)
    heir.share("run", private["id"], agency.owner)
    for_a_while = heir.share("run", private["id"], outsider)
    both = agency.owner.api("post", "comparisons", name="Both", run_ids=[run["id"], private["id"]])
    agency.owner.share("comparison", both["id"], outsider)
    heir.api("delete", f"shares/{for_a_while['id']}")

    set_active(agency, False)
    hand_over(agency, heir)
    assert not sees(outsider, private)
