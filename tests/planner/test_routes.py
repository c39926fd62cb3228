"""Every route, tried as every kind of person. A new route fails here until it has a row.

    admin      an admin, with whom nothing is shared
    owner      the planner who made all the work
    editor     a planner who may edit it
    reader     a planner who may only view it
    viewer     has the viewer's role, and may view it
    outsider   a planner with whom nothing is shared
    visitor    is not signed in, and gets 401 unless the row says otherwise

Put a new route under the `Expect` that fits it, with a body that succeeds. If it needs a new kind
of `{thing}`, make one in `furnish`.
"""

import pytest

from planner.models import User
from tests.support.agency import Person, feed_file
from tests.support.files import LONG, geojson, text
from tests.support.furnishing import RANGE, furnish
from tests.support.permissions import (
    PEOPLE,
    TO_SIGN_IN,
    Expect,
    File,
    attempt,
    delete,
    get,
    patch,
    post,
    served_views,
)
from tests.support.suite import PASSWORD
from tests.support.tiers import slow_cases

NEW_PASSWORD = "another long password"
NEW_ACCOUNT = {"username": "new", "password": NEW_PASSWORD}
FLOWS = File("od.csv", text(LONG).encode())
ZONES = File("zones.geojson", geojson().encode())
FEED = File("feed.zip", feed_file().read())
TOML = File("plan.toml", b'[demand]\npattern = "commute"\n')
ONE_LINE = {
    "network": {"method": "edited"},
    "lines": [
        {"id": "A", "headway_min": 10, "straight": True, "patterns": [{"stops": ["a", "b"]}]}
    ],
    "stops": [{"id": "a", "lon": 8.51, "lat": 47.31}, {"id": "b", "lon": 8.55, "lat": 47.31}],
}
EDITED = {"dataset": "{dataset}", "inputs": ONE_LINE, "stores": False}
QUESTIONS = ("trip/?from=bridge&to=church&at=7", "places/?name=b", "routes/", "stops/?stop=A")
PUBLIC_PAGES = ("trip/", "routes/", "sheets/", "stops/", "timetable/?line=r1")

TABLE = {
    # Open to anyone
    Expect(others=200, visitor=200): [
        get("/sign-in/"),
        get("/forgot/"),
        get("/welcome/{invitation_token}/"),
        get("/s/{link_token}/"),
        get("/s/{link_token}/report/"),
        get("/healthz"),
        get("/api/schema/"),
        get("/api/docs/"),
        get("links/{link_token}/"),
        get("links/{link_token}/reach/?lon=8.51&lat=47.31"),
        get("links/{streets_link_token}/timetable/"),
        get("links/{streets_link_token}/streets/{streets}/"),
        *(get("links/{streets_link_token}/" + question) for question in QUESTIONS),
        *(get("/s/{streets_link_token}/" + page) for page in PUBLIC_PAGES),
        get("/s/{equity_link_token}/equity/"),
        post("/forgot/", email="owner@example.org"),
    ],
    Expect(others=201, visitor=201): [
        post("auth/token/", username="owner", password=PASSWORD),
        post("auth/redeem/", token="{invitation_token}", **NEW_ACCOUNT),
    ],
    Expect(others=204, visitor=204): [
        post("auth/forgot/", email="owner@example.org"),
    ],
    Expect(others=302, visitor=302): [
        post("/sign-in/", username="owner", password=PASSWORD),
        post("/welcome/{invitation_token}/", **NEW_ACCOUNT, password_again=NEW_PASSWORD),
    ],
    # Everyone who is signed in
    Expect(others=200, visitor=TO_SIGN_IN): [
        get("/account/"),
        get("/cities/"),
        get("/datasets/{dataset}/"),
        get("/city-data/{feed}/"),
        get("/scenarios/"),
        get("/runs/"),
        get("/comparisons/"),
        get("/studies/"),
        get("/shared/"),
    ],
    Expect(others=302, visitor=TO_SIGN_IN): [
        get("/"),
        post("/sign-out/"),
    ],
    Expect(others=200): [
        get("streets/{streets}/"),
        get("me/"),
        get("queue/"),
        patch("me/", name="Renamed"),
        get("tokens/"),
        get("users/"),
        get("users/{colleague}/"),
        get("cities/"),
        get("cities/{city}/"),
        get("cities/{city}/service/"),
        get("city-data/"),
        get("city-data/{feed}/"),
        get("city-data/{feed}/versions/"),
        get("city-data/{feed}/map/"),
        get("city-data/{feed}/service/"),
        get("datasets/"),
        get("datasets/{dataset}/"),
        get("datasets/{dataset}/versions/"),
        get("datasets/{dataset}/map/"),
        get("scenarios/"),
        get("scenarios/fields/"),
        get("runs/"),
        get("comparisons/"),
        get("sweeps/"),
        get("studies/"),
        get("shares/"),
        get("shares/with-me/"),
        get("new-comments/"),
    ],
    Expect(others=201): [
        post("tokens/", name="Script"),
    ],
    Expect(others=204): [
        post("me/password/", old_password=PASSWORD, password=NEW_PASSWORD),
    ],
    # Admins
    Expect(admin=200, others=403, visitor=TO_SIGN_IN): [
        get("/team/"),
        get("/team/audit/"),
        get("/team/links/"),
        get("/cities/{city}/upload/"),
        get("/datasets/{dataset}/replace/"),
        get("/imports/{draft}/"),
        get("/cities/{city}/upload/feed/"),
        get("/cities/{city}/upload/people/"),
        get("/city-data/{feed}/replace/"),
        get("/city-imports/{feed_draft}/"),
    ],
    Expect(admin=200, others=403): [
        patch("users/{colleague}/", role="viewer"),
        post("users/{leaver}/hand-over/", to="{colleague}"),
        get("public-links/"),
        get("invitations/"),
        get("audit/"),
        patch("cities/{city}/", name="Renamed"),
        patch("datasets/{dataset}/", archived=True),
        get("imports/"),
        get("imports/{draft}/"),
        get("imports/{draft}/state/"),
        get("imports/{draft}/map/"),
        get("imports/{draft}/files/flows/"),
        post("imports/{draft}/save/"),
        patch("city-data/{feed}/", name="Renamed"),
        get("city-imports/"),
        get("city-imports/{feed_draft}/"),
        get("city-imports/{feed_draft}/state/"),
        get("city-imports/{feed_draft}/map/"),
        get("city-imports/{feed_draft}/service/"),
        get("city-imports/{feed_draft}/files/file01/"),
        post("city-imports/{feed_draft}/save/"),
    ],
    Expect(admin=201, others=403): [
        post("users/{colleague}/password-link/"),
        post("invitations/", role="viewer"),
        post("cities/", name="Another", time_zone="UTC"),
    ],
    Expect(admin=202, others=403): [
        post("imports/", city="{city}", flows=FLOWS, zones=ZONES),
        post("imports/{draft}/read/", options={}),
        post("city-imports/", city="{city}", files=FEED),
        post("fits/", city="{city_with_counts}"),
        post("city-imports/{feed_draft}/read/", options={}),
    ],
    Expect(admin=204, others=403): [
        delete("invitations/{invitation}/"),
        delete("public-links/{link}/"),
        delete("cities/{empty_city}/"),
        delete("datasets/{unused_dataset}/"),
        delete("imports/{draft}/"),
        delete("city-data/{feed}/"),
        delete("city-imports/{feed_draft}/"),
    ],
    # Making new work: every role but the viewer's
    Expect(viewer=403, others=200, visitor=TO_SIGN_IN): [
        get("/scenarios/new/"),
    ],
    Expect(viewer=403, others=200): [
        post("preview/", dataset="{dataset}", stores=False),
        post("preview/fleet-range/", dataset="{dataset}", stores=False),
        post("preview/street-rotation/", dataset="{dataset_with_feed}", stores=False),
        post("outlines/", file=ZONES, stores=False),
        post("editing/open/", **EDITED),
        post("editing/change/", **EDITED, edit={"action": "set", "line": "A", "name": "B"}),
        post("editing/retime/", **EDITED),
        post("editing/figures/", **EDITED),
        post("editing/roads/", **EDITED),
    ],
    Expect(viewer=403, others=201): [
        post("scenarios/", name="Mine", dataset="{dataset}"),
        post("scenarios/import/", file=TOML),
    ],
    Expect(viewer=403, others=202): [
        post("studies/", solvers=["gp"]),
        post("runs/redesign/", dataset="{dataset_with_feed}"),
    ],
    # Reading and discussing shared work
    Expect(owner=200, editor=200, reader=200, viewer=200, others=404, visitor=TO_SIGN_IN): [
        get("/scenarios/{scenario}/"),
        get("/runs/{run}/"),
        get("/runs/{run}/report/"),
        *(get("/runs/{run_with_feed}/" + page) for page in PUBLIC_PAGES),
        get("/runs/{run_over_threshold}/equity/"),
        get("/compare/?runs={run},{second_run}"),
        get("/compare/report/?runs={run},{second_run}"),
        get("/comparisons/{comparison}/"),
        get("/comparisons/{comparison}/report/"),
        get("/sweeps/{sweep}/"),
        get("/studies/{study}/"),
    ],
    Expect(owner=200, editor=200, reader=200, viewer=200, others=404): [
        get("scenarios/{scenario}/"),
        get("scenarios/{scenario}/toml/"),
        get("runs/{run}/"),
        get("runs/{run}/state/"),
        get("runs/{run}/map/"),
        get("runs/{run}/reach/?lon=8.51&lat=47.31"),
        get("runs/{run_with_feed}/timetable/"),
        get("runs/{run_with_feed}/other-demand/"),
        get("runs/{waiting_search}/search/"),
        get("runs/{run}/exports/lines.csv/"),
        *(get("runs/{run_with_feed}/" + question) for question in QUESTIONS),
        get("runs/{run}/comments/"),
        get("comparisons/{comparison}/comments/"),
        get("compare/?runs={run},{second_run}"),
        get("comparisons/{comparison}/"),
        get("comparisons/{comparison}/state/"),
        get("comparisons/{comparison}/result/"),
        get("sweeps/{sweep}/"),
        get("sweeps/{sweep}/state/"),
        get("sweeps/{sweep}/result/"),
        get("studies/{study}/"),
        get("studies/{study}/state/"),
        get("studies/{study}/result/"),
        get("studies/{study}/files/study.csv/"),
    ],
    Expect(owner=201, editor=201, reader=201, viewer=201, others=404): [
        post("runs/{run}/comments/", text="A thought"),
        post("comparisons/{comparison}/comments/", text="A thought"),
    ],
    Expect(owner=204, editor=204, reader=204, viewer=204, others=404): [
        post("runs/{run}/star/"),
        delete("runs/{second_run}/star/"),
    ],
    # Making one's own work from shared work
    Expect(owner=200, editor=200, reader=200, viewer=403, others=404, visitor=TO_SIGN_IN): [
        get("/scenarios/{scenario}/lines/"),
        get("/runs/{run}/lines/"),
    ],
    Expect(owner=200, editor=200, reader=200, viewer=403, others=404): [
        post("editing/open/", run="{run}", stores=False),
    ],
    Expect(owner=201, editor=201, reader=201, viewer=403, others=404): [
        post("scenarios/{scenario}/duplicate/"),
        post("runs/{run}/as-scenario/"),
        post("comparisons/", name="Mine", run_ids=["{run}", "{second_run}"]),
    ],
    Expect(owner=202, editor=202, reader=202, viewer=403, others=404): [
        post("runs/", scenario="{scenario}"),
        post("runs/{run}/rerun/"),
        post("runs/{run}/pair/", kind="grids"),
        post("runs/{run_with_actions}/tick/", numbers=[1]),
        post("runs/{run_over_threshold}/within-policy/"),
        post("sweeps/", scenario="{scenario}", **RANGE),
    ],
    # Changing shared work
    Expect(owner=200, editor=200, reader=403, viewer=403, others=404): [
        patch("scenarios/{scenario}/", revision=1, name="Renamed"),
        patch("runs/{run}/", name="Renamed"),
        patch("comparisons/{comparison}/", name="Renamed"),
        post("runs/{waiting_run}/cancel/"),
        post("sweeps/{sweep}/cancel/"),
        post("studies/{study}/cancel/"),
    ],
    Expect(owner=202, editor=202, reader=403, viewer=403, others=404): [
        post("runs/{waiting_search}/stop/"),
        post("runs/{run_with_feed}/other-demand/"),
    ],
    # The owner alone
    Expect(owner=201, editor=403, reader=403, viewer=403, others=404): [
        post("shares/", kind="run", object_id="{run}", audience="agency"),
    ],
    Expect(owner=204, editor=403, reader=403, viewer=403, others=404): [
        delete("scenarios/{scenario}/"),
        delete("runs/{run}/"),
        delete("runs/{run}/comments/{comment}/"),
        delete("comparisons/{comparison}/"),
        delete("comparisons/{comparison}/comments/{comparison_comment}/"),
        delete("sweeps/{sweep}/"),
        delete("studies/{study}/"),
    ],
    Expect(owner=204, others=404): [
        delete("tokens/{token}/"),
        delete("shares/{link}/"),
        delete("new-comments/{new_comment}/"),
    ],
}
ROWS = [(route, expect) for expect, routes in TABLE.items() for route in routes]


MOSTLY_REFUSED = {"reader", "viewer", "outsider", "visitor"}


def test_every_route_has_a_row():
    assert set(served_views()) - {route.view() for route, _ in ROWS} == set()


@pytest.mark.parametrize(
    "people",
    [MOSTLY_REFUSED, *slow_cases(set(PEOPLE) - MOSTLY_REFUSED)],
    ids=["those mostly refused", "the others"],
)
def test_each_person_gets_the_stated_status_and_only_permitted_writes_are_stored(
    agency, settings, people
):
    settings.EMAIL_HOST = "localhost"
    settings.RATES_PER_MINUTE = dict.fromkeys(settings.RATES_PER_MINUTE, 10_000)
    agency.reader = Person(User.objects.create_user("reader", password=PASSWORD))
    things = furnish(agency)

    surprises = []
    for route, expect in ROWS:
        for person in sorted(people):
            expected = expect.statuses[person]
            status, stored = attempt(route, getattr(agency, person).client, things)
            permitted = expected != TO_SIGN_IN and expected < 400
            if status != expected:
                surprises.append(f"{route} as {person}: {status}, not {expected}")
            elif stored != (permitted and route.stores):
                surprises.append(f"{route} as {person}: {'stored' if stored else 'no'} changes")
    assert not surprises, "\n".join(surprises)
