"""A search as a run, with one worker: started, followed, stopped, shown and exported."""

import csv
import io

import pytest
from django.db import transaction
from python_calamine import CalamineWorkbook

from optimizer.lines.search import task_json
from planner.jobs.recovery import clear_ended_searches
from planner.models import Dataset, Job, LiveSearch, Run, SearchTask, User
from planner.stack.examples import add_examples
from planner.worker import search_workers
from tests.support.agency import Person, work_off
from tests.support.searching import search_inputs

pytestmark = pytest.mark.slow

SHORT = {"effort": 0.005}


@pytest.fixture(scope="module")
def examples(django_db_setup, django_db_blocker):
    """Made once, in a transaction around those of the tests, so every test here sees them."""
    with django_db_blocker.unblock(), transaction.atomic():
        add_examples()
        yield
        transaction.set_rollback(True)


@pytest.fixture
def planner(examples, db):
    person = Person(User.objects.create_user("planner", role="planner"))
    person.dataset = Dataset.objects.get(pattern="").pk
    return person


def start(planner, **network):
    inputs = search_inputs(**SHORT | network)
    scenario = planner.api("post", "scenarios", name="Plan", dataset=planner.dataset, inputs=inputs)
    return planner.api("post", "runs", scenario=scenario["id"])["id"]


def after_each_round(monkeypatch, act):
    hear = search_workers.QueueWorkers.hear

    def hear_and_act(workers, progress):
        hear(workers, progress)
        act(workers.rounds)

    monkeypatch.setattr(search_workers.QueueWorkers, "hear", hear_and_act)


def stopped_run(planner):
    run = start(planner)
    planner.api("post", f"runs/{run}/stop", 202)
    work_off()
    return planner.api("get", f"runs/{run}")


def test_one_request_starts_a_redesign_with_todays_buses(planner):
    run = planner.api("post", "runs/redesign", 202, dataset=planner.dataset)
    inputs = planner.api("get", f"scenarios/{run['scenario']}")["inputs"]
    assert (run["method"], run["status"]) == ("redesign", "queued")
    assert inputs["limits"]["todays_buses"] is True


def test_a_later_run_is_named_after_its_method(planner):
    first = planner.api("post", "runs/redesign", dataset=planner.dataset)
    inputs = search_inputs(method="streets", effort=1) | {"riding": {}}
    planner.api("patch", f"scenarios/{first['scenario']}", revision=1, inputs=inputs)
    second = planner.api("post", "runs", scenario=first["scenario"])
    assert second["name"] == f"{first['name']} (grid on streets)"


def test_a_running_search_shows_its_curve_and_stops_with_its_best_plan(planner, monkeypatch):
    run, seen = start(planner), []

    def look(rounds):
        seen.append(planner.api("get", f"runs/{run}/search"))
        if rounds == 2:
            planner.api("post", f"runs/{run}/stop", 202)

    after_each_round(monkeypatch, look)
    work_off()
    ended = planner.api("get", f"runs/{run}")
    assert [len(own["curve"]) for own in seen] == [1, 2, 3]
    assert all(own["todays_min"] and own["lines"][0]["path"] for own in seen)
    assert ended["status"] == "done"
    assert ended["result"]["search"]["was_stopped"]
    assert ended["result"]["search"]["curve"] == seen[-1]["curve"]
    assert "stopped early" in planner.page(f"/runs/{run}/")
    planner.api("post", f"runs/{run}/stop", 409)


def test_a_restarted_search_replays_its_rounds_before_it_stops(planner, monkeypatch):
    run = start(planner)

    def lose_the_worker(rounds):
        if rounds == 2 and Job.objects.get(pk=run).attempt == 1:
            planner.api("post", f"runs/{run}/stop")
            Job.objects.filter(pk=run).update(status="queued")
            raise search_workers.LapsedError

    after_each_round(monkeypatch, lose_the_worker)
    work_off()
    reached = LiveSearch.objects.get(run=run).curve
    monkeypatch.setattr(
        search_workers, "climb", lambda *_: pytest.fail("a finished task was done again")
    )
    work_off()
    search = Run.objects.get(pk=run).result["search"]
    assert len(reached) == 3
    assert search["curve"] == reached
    assert search["was_stopped"]


def test_a_search_ends_with_its_best_plan_before_the_time_limit(planner, settings):
    settings.JOB_TIME_LIMIT_S = 0
    run = start(planner)
    work_off()
    result = planner.api("get", f"runs/{run}")["result"]
    assert result["search"]["was_stopped"]
    assert "time limit" in result["warnings"][0]


def test_tasks_come_back_from_text_unchanged(planner, monkeypatch):
    climb, carried = search_workers.climb, []

    def noting(workshop, task):
        carried.append((task, climb(workshop, task)))
        return carried[-1][1]

    monkeypatch.setattr(search_workers, "climb", noting)
    stopped_run(planner)
    assert any(done.steps for _, done in carried)
    for task, done in carried:
        assert task_json.task_from(task_json.as_text(task)) == task
        assert task_json.result_from(task_json.as_text(done)) == done


def test_only_an_ended_search_is_cleared_away(planner):
    stopped_run(planner)
    waiting = start(planner)
    planner.api("post", f"runs/{waiting}/stop")
    assert SearchTask.objects.exists()
    clear_ended_searches()
    assert not Job.objects.filter(task="searchstint").exists()
    assert [own.pk for own in LiveSearch.objects.all()] == [waiting]


def test_users_text_in_changes_stays_text_in_pages_and_spreadsheets(planner):
    run = stopped_run(planner)
    result, text = run["result"], "=1+1 <img src=x>"
    result["changes"][0] |= {
        "text": text,
        "values": {},
        "losers_near": text,
        "losing_trips_per_hour": 5,
    }
    Run.objects.filter(pk=run["id"]).update(result=result)

    for page in ("", "report/"):
        shown = planner.page(f"/runs/{run['id']}/{page}")
        assert "most of all near =1+1 &lt;img" in shown
        assert "<img src=x>" not in shown
    table = planner.api("get", f"runs/{run['id']}/exports/changes.csv").decode()
    rows = list(csv.DictReader(io.StringIO(table)))
    assert (len(rows), rows[0]["change"]) == (len(result["changes"]), f"'{text}")
    book = planner.api("get", f"runs/{run['id']}/exports/lines.xlsx")
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(book)).get_sheet_by_name("Changes")
    assert sheet.to_python()[1][0] == text


@pytest.mark.parametrize(("method", "stand_in"), [("redesign", "today"), ("streets", "grid")])
def test_a_preview_shows_a_stand_in_and_says_so(planner, method, stand_in):
    inputs = search_inputs(method=method)
    shown = planner.api("post", "preview", dataset=planner.dataset, inputs=inputs)
    assert shown["result"]["method"] == stand_in
    assert stand_in in shown["stands_in"]


@pytest.mark.parametrize("method", ["redesign", "streets"])
def test_the_fleets_to_sweep_lie_around_todays(planner, method):
    inputs = search_inputs(method=method, effort=20)
    span = planner.api("post", "preview/fleet-range", dataset=planner.dataset, inputs=inputs)
    assert span["first"] < Run.objects.get().result["today"]["fleet"] < span["last"]


@pytest.mark.parametrize("method", ["redesign", "streets"])
def test_a_sweep_gives_buses_against_minutes_beside_today(planner, method):
    inputs = search_inputs(method=method, **SHORT)
    scenario = planner.api("post", "scenarios", name="Plan", dataset=planner.dataset, inputs=inputs)
    buses = Run.objects.get().result["today"]["fleet"]
    span = {"setting": "limits.max_fleet", "first": buses, "last": 2 * buses, "points": 2}
    sweep = planner.api("post", "sweeps", scenario=scenario["id"], **span)
    work_off()
    page = planner.client.get(sweep["page"]).context["curve"]
    few, many = (point["summary"] for point in page["points"])
    assert few["fleet"] <= page["today"]["fleet"] < many["fleet"]
    assert many["weighted_min"] < few["weighted_min"]
