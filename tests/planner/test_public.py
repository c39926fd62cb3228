"""A resident's trip, route and stop, and the equity report: by a link, the API and the command."""

import gzip
import json
import re
from types import SimpleNamespace
from unittest import mock

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from planner import pool
from planner.cli import BAD_INPUT, DONE, NO_DESIGN, main
from planner.errors import BusyError
from planner.services import public as services
from tests.planner.test_people import add_people
from tests.support.agency import feed_file, work_off
from tests.support.files import put
from tests.support.furnishing import DIVIDED_PEOPLE, TO_THE_DEPOT
from tests.support.rows import made_once
from tests.support.timetables import Feed, seconds
from tests.transit.gtfs.feeds import TOWN, files_of, zipped

MARKUP = "<img src=x onerror=alert(1)>"
FEED = TOWN | {"stops": [row.replace("Bridge", f"Bridge {MARKUP}") for row in TOWN["stops"]]}
TRIP = {"from": "muhle", "to": "8.52,47.31", "at": "06:55"}
PAGES = ("trip/?from=muhle&to=bridge", "routes/", "routes/?route=r1", "sheets/", "stops/?stop=B")
PAGES += ("timetable/?line=N1", "equity/")


@made_once
def shared_plan(agency):
    agency.admin.add_city_data(feed_file(FEED), city=agency.city)
    add_people(agency, DIVIDED_PEOPLE)
    agency.admin.api(
        "patch", f"cities/{agency.city}", equity_policy={"disparate_impact_points": 10}
    )
    run = agency.owner.run(agency.dataset, **TO_THE_DEPOT)
    assert run["result"], run["message"]
    return run, agency.owner.share("run", run["id"], audience="link")


@pytest.fixture
def public(agency):
    run, link = shared_plan(agency)
    token = link["url"].split("/")[-2]

    def ask(question, status=None, **query):
        return agency.visitor.api("get", f"links/{token}/{question}", status, **query)

    def page(path, status=200):
        return agency.visitor.page(f"/s/{token}/{path}", status)

    return SimpleNamespace(run=run, link=link["id"], token=token, ask=ask, page=page)


def test_every_leg_is_in_the_exported_feed(agency, public):
    found = public.ask("trip", **TRIP | {"to": "depot"})
    assert found == agency.owner.api(
        "get", f"runs/{public.run['id']}/trip", **TRIP | {"to": "depot"}
    )
    feed = Feed(agency.owner.api("get", f"runs/{public.run['id']}/exports/gtfs.zip"))
    times = {
        (call["trip_id"], call["stop_id"]): seconds(call["departure_time"])
        for call in feed.tables["stop_times"]
    }
    (leg,) = found["plan"]["legs"]
    assert times[leg["trip_id"], leg["from"]["stop_id"]] == seconds(leg["leaves"])
    assert times[leg["trip_id"], leg["to"]["stop_id"]] == seconds(leg["arrives"])
    assert "No stop is within a walk of the end" in found["today"]["message"]


def test_the_command_gives_the_same_journey(public, tmp_path, capsys):
    feed = str(put(tmp_path, "feed.zip", zipped(files_of(FEED))))
    words = ["trip", feed, "--from=8.51,47.31", "--to=church", "--at", "06:55", "--json"]
    assert main(words) == DONE
    given, today = (
        json.loads(capsys.readouterr().out),
        public.ask("trip", **TRIP | {"to": "church"})["today"],
    )
    assert (given["leaves"], given["arrives"]) == ("07:00:00", "07:10:00")
    assert (given["legs"], given["weighted_min"]) == (today["legs"], today["weighted_min"])

    assert main([*words, "--date", "2026-03-08"]) == NO_DESIGN
    assert "No bus runs on Sunday 2026-03-08" in capsys.readouterr().out
    assert main([*words, "--to=nowhere"]) == BAD_INPUT


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ({"from": "zoo"}, "No stop or street"),
        ({"at": "later"}, "07:30"),
        ({"to": "200,0"}, "no place"),
    ],
)
def test_a_question_that_cannot_be_read_gets_a_plain_answer(public, query, words):
    assert words in public.ask("trip", 400, **TRIP | query)["detail"]
    assert words in public.page("trip/?" + "&".join(f"{k}={v}" for k, v in (TRIP | query).items()))


def test_a_route_says_what_replaces_it_and_which_stops_are_left(public):
    route = public.ask("routes", route="r1")
    assert route["summary"][0] == "Route 1 ends. Take line N1 instead."
    (line,), (left,) = route["lines"], route["stops_left"]
    assert line["service"]["weekdays"]["headways_min"] == {
        "Morning": 20,
        "Midday": 20,
        "Evening": 20,
    }
    assert "every 20 min" in line["departures"][0]["times"]
    assert (left["name"], left["away_km"]) == ("Church", pytest.approx(2.26, abs=0.01))


def test_a_stop_says_whether_it_stays_and_where_to_walk(public):
    assert public.ask("stops", stop="A")["summary"] == "Buses still call here."
    (found,) = public.ask("stops", name="church")["stops"]
    stop = public.ask("stops", stop=found["id"])
    assert stop["summary"].startswith("This stop closes. The nearest is Bridge")
    assert {row["name"] for row in stop["plan"]} == {"N1"}


def test_pages_keep_names_as_text_and_store_nothing(agency, public):
    with CaptureQueriesContext(connection) as queries:
        shown = "".join(map(public.page, PAGES))
    assert "Bridge &lt;img" in shown
    assert MARKUP not in shown
    assert "owner" not in shown
    assert all(query["sql"].startswith("SELECT") for query in queries)
    assert not agency.visitor.client.cookies


def test_revoking_the_link_ends_all_of_it(agency, public):
    public.ask("trip", **TRIP)
    public.page("")
    agency.owner.api("delete", f"shares/{public.link}")
    for path in ("", *PAGES):
        public.page(path, 404)
    for question in ("trip", "places", "routes", "stops"):
        public.ask(question, 404, name="a", **TRIP)


def test_the_plans_page_is_drawn_once_for_a_room_and_each_gets_its_own_nonce(agency, public):
    first = public.page("")
    with CaptureQueriesContext(connection) as queries:
        second = public.page("?fbclid=a-readers-own")
    assert not any('"result"' in query["sql"] for query in queries)
    nonces = [re.search(r'nonce="([^"]+)"', page)[1] for page in (first, second)]
    assert nonces[0] != nonces[1]
    assert first.replace(*nonces) == second
    agency.owner.api("patch", f"runs/{public.run['id']}", name="Renamed")
    assert "Renamed" in public.page("")


def test_a_flood_of_questions_is_refused(public, settings, monkeypatch):
    monkeypatch.setattr("planner.throttle.time", SimpleNamespace(time=lambda: 0))
    settings.RATES_PER_MINUTE = settings.RATES_PER_MINUTE | {"question": 2}
    public.page("routes/")
    public.ask("routes")
    public.ask("routes", 429)
    public.page("routes/", 429)


def test_a_run_with_no_timetable_says_so(agency):
    assert "no timetable" in agency.owner.page(
        agency.owner.run(agency.dataset)["page"] + "trip/", 400
    )


class TestEquity:
    def test_a_run_freezes_the_citys_policy(self, agency, public):
        agency.admin.api("patch", f"cities/{agency.city}", equity_policy={})
        later = agency.owner.run(agency.dataset, **TO_THE_DEPOT)
        verdicts = [run["result"]["equity"]["groups"][0]["is_over"] for run in (public.run, later)]
        assert verdicts == [True, None]
        assert "over the threshold of 10 points" in public.page("equity/")
        agency.owner.api("post", f"runs/{later['id']}/within-policy", 409)

    @pytest.mark.parametrize(
        "policy",
        [
            {"disparate_impact_ratio": 0.8, "disparate_impact_points": 5},
            {"gap": 1},
            [],
            {"disparate_impact_points": -1},
        ],
    )
    def test_a_bad_policy_is_refused(self, agency, policy):
        refusal = agency.admin.api("patch", f"cities/{agency.city}", 400, equity_policy=policy)
        assert all(field.startswith("equity_policy") for field in refusal["fields"])

    @pytest.mark.slow
    def test_one_press_searches_within_it(self, agency, public):
        started = agency.owner.api("post", f"runs/{public.run['id']}/within-policy", 202)
        work_off()
        run = agency.owner.api("get", f"runs/{started['id']}")
        assert (run["method"], run["scenario_changed"]) == ("redesign", False)
        assert run["result"]["equity"]["groups"][0]["is_over"] is False


def test_all_that_a_reader_fetches_is_compressed(agency, public):
    client, script = agency.visitor.client, "/static/leaflet/leaflet.js"
    for url in (f"/s/{public.token}/", f"/api/v1/links/{public.token}/", script):
        packed = client.get(url, HTTP_ACCEPT_ENCODING="gzip")
        content = packed.getvalue()
        assert len(gzip.decompress(content)) == len(client.get(url).getvalue()) > 2 * len(content)
    assert client.get(script, HTTP_IF_NONE_MATCH=packed["ETag"]).status_code == 304


def test_a_new_secret_is_never_compressed(agency, public):
    body = {"kind": "run", "object_id": public.run["id"], "audience": "link"}
    made = agency.owner.client.post("/api/v1/shares/", body, "json", HTTP_ACCEPT_ENCODING="gzip")
    assert len(made.content) > 200
    assert "/s/" in made.json()["url"]


def test_a_readers_own_trip_is_not_kept(public):
    def reads_the_plan(path):
        with mock.patch.object(services, "plan_of", wraps=services.plan_of) as plan_of:
            public.page(path)
        return plan_of.called

    trip = "trip/?from=bridge&to=church&at=7"
    assert [reads_the_plan(path) for path in (trip, trip)] == [True, True]
    assert [reads_the_plan(path) for path in ("sheets/", "sheets/")] == [True, False]


def test_a_busy_servers_page_says_so_and_asks_again(agency, public):
    with mock.patch.object(pool, "call", side_effect=BusyError):
        page = agency.visitor.client.get(f"/s/{public.token}/")
    assert (page.status_code, page["Retry-After"], page["Refresh"]) == (429, "5", "5")
    assert b"The server is busy" in page.content
