import datetime

import pytest
from django.core.exceptions import PermissionDenied
from django.utils import timezone

from planner import access
from planner.models import Run, Share
from planner.services import sharing


@pytest.fixture
def run(agency):
    return agency.owner.run(agency.dataset)


def sees(person, run):
    return person.client.get(f"/api/v1/runs/{run['id']}/map/").status_code == 200


def expire_shares():
    Share.objects.update(expires_at=timezone.now() - datetime.timedelta(seconds=1))


def tomorrow():
    return (timezone.now() + datetime.timedelta(days=1)).isoformat()


@pytest.fixture
def holders(agency, run):
    """The id of each kind of work that holds the run, and so passes it on when shared."""
    owner = agency.owner
    range_ = {"setting": "demand.scale", "first": 1, "last": 2, "points": 2}
    sweep = owner.api("post", "sweeps", scenario=run["scenario"], **range_)
    Run.objects.filter(pk=run["id"]).update(sweep=sweep["id"])
    other = owner.api("post", "runs", scenario=run["scenario"])
    comparison = owner.api("post", "comparisons", name="Both", run_ids=[run["id"], other["id"]])
    return {
        "run": run["id"],
        "scenario": run["scenario"],
        "sweep": sweep["id"],
        "comparison": comparison["id"],
    }


def test_work_is_private_until_shared_and_again_once_revoked(agency, run):
    assert not sees(agency.admin, run)
    assert agency.editor.api("get", "runs")["count"] == 0
    share = agency.owner.share("run", run["id"], agency.editor)
    assert (sees(agency.editor, run), sees(agency.outsider, run)) == (True, False)
    assert [s["page"] for s in agency.editor.api("get", "shares/with-me")["results"]] == [
        run["page"]
    ]
    agency.editor.api("patch", f"runs/{run['id']}", 403, name="Mine now")
    agency.editor.api("get", f"scenarios/{run['scenario']}", 404)
    agency.owner.api("delete", f"shares/{share['id']}")
    assert not sees(agency.editor, run)


def test_a_scenario_shared_with_the_agency_brings_its_runs_but_not_a_viewers_own(agency, run):
    agency.owner.share("scenario", run["scenario"], audience="agency")
    assert sees(agency.viewer, run)
    assert not sees(agency.owner, agency.outsider.api("post", "runs", scenario=run["scenario"]))


def test_the_viewer_role_cannot_edit_whatever_the_share_says(agency, run):
    agency.owner.share("scenario", run["scenario"], agency.viewer, can_edit=True)
    agency.viewer.api("patch", f"scenarios/{run['scenario']}", 403, revision=1, name="x")


def test_a_link_shows_the_result_and_nothing_else(agency, run):
    agency.owner.api("post", f"runs/{run['id']}/comments", text="Between ourselves")
    share = agency.owner.share("run", run["id"], audience="link")
    token = share["url"].split("/")[-2]
    page = agency.visitor.page(f"/s/{token}/")
    assert "Proven optimal" in page
    shown = page + str(agency.visitor.api("get", f"links/{token}"))
    assert not any(
        secret in shown for secret in ("Between ourselves", "od.csv", "owner", "/api/v1/")
    )
    assert token not in str(list(Share.objects.values()))


@pytest.mark.parametrize("kind", ["run", "comparison"])
def test_a_link_works_until_it_expires(agency, holders, kind):
    link = agency.owner.share(kind, holders[kind], audience="link", expires_at=tomorrow())
    token = link["url"].split("/")[-2]
    paths = (f"/s/{token}/", f"/s/{token}/report/", f"/api/v1/links/{token}/")
    for path in paths:
        agency.visitor.page(path, 200)
    expire_shares()
    for path in paths:
        agency.visitor.page(path, 404)


@pytest.mark.parametrize("audience", ["user", "agency"])
@pytest.mark.parametrize("kind", ["run", "scenario", "sweep", "comparison"])
def test_a_share_works_until_it_expires(agency, run, holders, kind, audience):
    editor, path = agency.editor, f"{kind}s/{holders[kind]}"
    named = editor if audience == "user" else None
    agency.owner.share(kind, holders[kind], named, audience=audience, expires_at=tomorrow())
    editor.api("get", path, 200)
    assert sees(editor, run)

    expire_shares()
    editor.api("get", path, 404)
    assert not sees(editor, run)
    assert editor.api("get", "runs")["count"] == 0
    assert editor.api("get", "shares/with-me")["count"] == 0


def test_an_expired_edit_share_gives_no_edit_beside_a_live_view_share(agency, run):
    agency.owner.share("run", run["id"], agency.editor, can_edit=True)
    expire_shares()
    agency.owner.share("run", run["id"], audience="agency")
    agency.editor.api("patch", f"runs/{run['id']}", 403, name="Mine now")


@pytest.mark.parametrize(
    ("kind", "can_edit", "status"),
    [
        ("scenario", False, 403),
        ("scenario", True, 200),
        ("sweep", False, 403),
        ("sweep", True, 200),
        ("comparison", False, 403),
        ("comparison", True, 403),
    ],
)
def test_a_run_is_editable_only_through_an_edit_share_of_its_scenario_or_sweep(
    agency, run, holders, kind, can_edit, status
):
    agency.owner.share(kind, holders[kind], agency.editor, can_edit=can_edit)
    agency.editor.api("patch", f"runs/{run['id']}", status, name="Renamed")
    agency.editor.api("delete", f"runs/{run['id']}", 403)


def test_shares_that_make_no_sense_are_refused(agency, run):
    share = agency.owner.share
    share("run", run["id"], status=400, audience="link", can_edit=True)
    share("scenario", run["scenario"], status=400, audience="link")
    share("run", run["id"], status=400, audience="user")
    share("run", run["id"], status=400, audience="link", expires_at="2020-01-01T00:00Z")


def test_a_colleagues_run_cannot_be_passed_on_inside_a_comparison(agency, run):
    editor, outsider = agency.editor, agency.outsider
    agency.owner.share("run", run["id"], editor)
    own = editor.run(agency.dataset)
    made = editor.api("post", "comparisons", name="Both", run_ids=[run["id"], own["id"]])["id"]
    editor.share("comparison", made, status=409, audience="link")
    editor.share("comparison", made, outsider, 409)

    direct = agency.owner.share("run", run["id"], outsider)
    editor.share("comparison", made, outsider)
    agency.owner.api("delete", f"shares/{direct['id']}")
    assert (sees(outsider, own), sees(outsider, run)) == (True, False)
    assert len(outsider.api("get", f"comparisons/{made}/result")["runs"]) == 1
    assert "no longer shared" in outsider.page(f"/comparisons/{made}/")


def test_a_comparison_outlives_all_its_runs(agency, run):
    runs = [run["id"], agency.owner.run(agency.dataset)["id"]]
    made = agency.owner.api("post", "comparisons", name="Both", run_ids=runs)
    for pk in runs:
        agency.owner.api("delete", f"runs/{pk}")
    assert "2 of its runs are deleted" in agency.owner.page(made["page"])


def test_the_query_for_runs_does_not_grow_with_shared_comparisons(agency, run, holders):
    def query():
        return str(access.allowed(agency.editor.user, Run).query)

    before = query()
    agency.owner.share("comparison", holders["comparison"], audience="agency")
    assert sees(agency.editor, run)
    assert query() == before


def test_a_comparison_goes_to_the_agency_once_a_colleagues_run_in_it_has(agency, run):
    editor = agency.editor
    agency.owner.share("scenario", run["scenario"], editor)
    own = editor.run(agency.dataset)
    editor.share("scenario", own["scenario"], audience="agency")
    made = editor.api("post", "comparisons", name="Both", run_ids=[run["id"], own["id"]])["id"]
    editor.share("comparison", made, status=409, audience="agency")
    agency.owner.share("run", run["id"], audience="agency")
    editor.share("comparison", made, status=201, audience="agency")


def test_only_the_owner_shares_and_revokes_whoever_else_may_edit(agency, run):
    editor = agency.editor
    given = agency.owner.share("run", run["id"], editor, can_edit=True)
    editor.share("run", run["id"], agency.outsider, 403)
    editor.share("run", run["id"], status=403, audience="link")
    with pytest.raises(PermissionDenied):
        sharing.revoke(editor.user, Share.objects.get(pk=given["id"]))
    assert [own.pk for own in Share.objects.all()] == [given["id"]]


def test_sharing_again_to_view_takes_the_right_to_edit_away(agency, run):
    agency.owner.share("run", run["id"], agency.editor, can_edit=True)
    agency.owner.share("run", run["id"], agency.editor)
    agency.editor.api("patch", f"runs/{run['id']}", 403, name="Mine now")


def test_the_gate_itself_lets_no_viewer_edit(agency, run):
    for person in (agency.editor, agency.viewer):
        agency.owner.share("run", run["id"], person, can_edit=True)
    work = Run.objects.get()
    assert access.can(agency.editor.user, work, access.Level.EDIT)
    assert not access.can(agency.viewer.user, work, access.Level.EDIT)


def test_a_link_to_a_comparison_shows_only_its_owners_runs(agency, run, holders):
    link = agency.owner.share("comparison", holders["comparison"], audience="link")
    token = link["url"].split("/")[-2]
    Run.objects.exclude(pk=run["id"]).update(owner=agency.editor.user)
    _, shown = access.linked_runs(token)
    assert [own.pk for own in shown] == [run["id"]]
