"""A search as a run, with one worker: started, followed, stopped, shown and exported."""

import csv
import datetime
import io
import re

import pytest
from django.db import transaction
from django.db.models.functions import Now
from python_calamine import CalamineWorkbook

from optimizer.lines.search import rounds, saving
from planner.jobs.claims import LapsedError
from planner.jobs.recovery import clear_ended_searches
from planner.models import Dataset, Job, LiveSearch, Run, SearchTask, User, Worker
from planner.stack.examples import add_examples
from planner.worker import search_watch, search_workers
from tests.support.agency import Person, work_off
from tests.support.searching import plan_of, search_inputs

pytestmark = pytest.mark.slow

SHORT = {"effort": 0.02}


@pytest.fixture(scope="module")
def examples(django_db_setup, django_db_blocker):
    """Made once, in a transaction around those of the tests, so every test here sees them."""
    with django_db_blocker.unblock(), transaction.atomic():
        add_examples()
        # Planning the example's week would take a minute, and no test here reads it.
        Run.objects.all().delete()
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


def todays_fleet(planner):
    inputs = search_inputs(method="today")
    shown = planner.api("post", "preview", dataset=planner.dataset, inputs=inputs)
    return shown["result"]["built"]["fleet"]


def after_each_save(monkeypatch, act):
    """`act` is given the state that was saved."""
    save = search_workers.QueueWorkers.save

    def save_and_act(workers, period_name, state):
        save(workers, period_name, state)
        act(state)

    monkeypatch.setattr(search_workers.QueueWorkers, "save", save_and_act)
    monkeypatch.setattr(search_watch, "LOOK_EVERY_S", 0)


def cut_off(run):
    """As when its worker is lost, and the run is queued again."""
    Job.objects.filter(pk=run).update(status="queued")
    raise LapsedError


def stop_after(planner, monkeypatch, run, rounds):
    def stop(state):
        if state.rounds == rounds:
            planner.api("post", f"runs/{run}/stop", 202)

    after_each_save(monkeypatch, stop)


@pytest.fixture
def stopped_run(planner, monkeypatch):
    run = start(planner, effort=0.1)
    stop_after(planner, monkeypatch, run, 4)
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


@pytest.mark.parametrize("method", ["redesign", "streets"])
def test_a_running_search_shows_its_curve_and_stops_with_its_best_plan(
    planner, monkeypatch, method
):
    run, seen = start(planner, method=method, effort=1), []

    def look(state):
        seen.append(planner.api("get", f"runs/{run}/search"))
        if state.rounds == 1 and not seen[-1]["stop_requested"]:
            assert "Stop and keep the best" in planner.page(f"/runs/{run}/")
            planner.api("post", f"runs/{run}/stop", 202)

    after_each_save(monkeypatch, look)
    work_off()
    ended = planner.api("get", f"runs/{run}")
    assert [len(live["curve"]) for live in seen[:3]] in ([1, 2, 2], [1, 1, 2])
    assert len(seen[-1]["curve"]) == 2
    assert all(live["todays_min"] and live["lines"][0]["path"] for live in seen)
    assert ended["result"]["built"], ended["message"]
    # A grid that is hardly mended may still break a limit. It is kept and shown all the same.
    assert ended["status"] == ("failed" if ended["result"]["built"]["problems"] else "done")
    assert ended["result"]["notices"][0]["code"] == "stopped"
    assert ended["result"]["built"]["timetable"]
    assert "stopped early" in planner.page(f"/runs/{run}/")
    planner.api("post", f"runs/{run}/stop", 409)


def test_stop_is_heard_in_the_middle_of_a_task(planner, monkeypatch):
    run, climb, results = start(planner, effort=20), search_workers.climb, []

    def stop_and_climb(context, search_round, district):
        LiveSearch.objects.filter(run=run).update(stop_requested=True)
        results.append((search_round.work, climb(context, search_round, district)))
        return results[-1][1]

    monkeypatch.setattr(search_workers, "climb", stop_and_climb)
    work_off()
    assert all(result.work < work / 2 for work, result in results)
    assert Run.objects.get(pk=run).result["search"]["was_stopped"]


def test_a_search_that_is_stopped_before_it_begins_still_gives_a_plan(planner):
    run = start(planner)
    planner.api("post", f"runs/{run}/stop", 202)
    work_off()
    result = Run.objects.get(pk=run).result
    assert (result["search"]["tries"], result["search"]["was_stopped"]) == (0, True)
    assert result["against_today"]["saving_percent"] >= 0


def test_a_search_that_is_cut_off_after_every_save_does_no_task_twice(planner, monkeypatch):
    calm, climb, tasks = start(planner), search_workers.climb, []

    def noting(context, search_round, district):
        tasks.append((search_round.seed, district))
        return climb(context, search_round, district)

    monkeypatch.setattr(search_workers, "climb", noting)
    work_off()
    calm_tasks, run = tasks.copy(), start(planner)
    tasks.clear()
    after_each_save(monkeypatch, lambda state: cut_off(run))
    while not Run.objects.get(pk=run).is_finished:
        work_off()
    assert Run.objects.get(pk=run).attempt > 5
    assert tasks == calm_tasks
    assert plan_of(Run.objects.get(pk=run).result) == plan_of(Run.objects.get(pk=calm).result)


@pytest.mark.parametrize("change", ["nothing", "other stops", "unreadable", "no state"])
def test_after_an_upgrade_a_search_goes_on_or_says_that_it_began_again(
    planner, monkeypatch, change
):
    run, rounds_saved = start(planner), []

    def cut_off_once(state):
        rounds_saved.append(state.rounds)
        if len(rounds_saved) == 3:
            cut_off(run)
        if len(rounds_saved) == 4:
            planner.api("post", f"runs/{run}/stop", 202)

    after_each_save(monkeypatch, cut_off_once)
    work_off()
    live = LiveSearch.objects.filter(run=run)
    if change == "other stops":
        monkeypatch.setattr(rounds, "sites_of", lambda context: "numbered otherwise")
    elif change != "nothing":
        states = dict.fromkeys(live.get().states, '[{"stage": "x"}]')
        live.update(states=states if change == "unreadable" else {})
    work_off()
    codes = [notice["code"] for notice in Run.objects.get(pk=run).result["notices"]]
    assert rounds_saved[3] == (3 if change == "nothing" else 0)
    assert ("search_began_again" in codes) == (change != "nothing")


def test_a_search_gives_its_worker_to_a_job_that_waits(planner, monkeypatch):
    run = start(planner)
    scenario = planner.api("post", "scenarios", name="Grid", dataset=planner.dataset, inputs={})
    other = planner.api("post", "runs", scenario=scenario["id"])["id"]
    Job.objects.filter(pk=other).update(created_at=Now() - datetime.timedelta(hours=1))
    monkeypatch.setattr(search_workers, "LEAST_TURN_S", 0)
    work_off()
    assert [Job.objects.get(pk=pk).status for pk in (run, other)] == ["queued", "done"]
    assert LiveSearch.objects.get(run=run).states


def test_rounds_and_results_come_back_from_text_unchanged(planner, monkeypatch):
    climb, carried = search_workers.climb, []

    def noting(context, search_round, district):
        carried.extend((search_round, climb(context, search_round, district)))
        return carried[-1]

    monkeypatch.setattr(search_workers, "climb", noting)
    stop_after(planner, monkeypatch, start(planner, effort=0.1), 2)
    work_off()
    assert any(result.steps for result in carried[1::2])
    assert all(saving.from_text(type(data), saving.as_text(data)) == data for data in carried)


def test_the_time_is_estimated_before_a_search_starts(planner):
    def minutes(effort):
        inputs = search_inputs(effort=effort)
        words = planner.api("post", "preview", dataset=planner.dataset, inputs=inputs)["stands_in"]
        return int(re.search(r"That takes about (\d+) minutes", words)[1])

    alone = minutes(20)
    assert minutes(8) < alone
    Worker.objects.create(name="large", seen_at=Now(), cores=8)
    assert minutes(19.9) < alone
    assert "It takes about" in planner.page(f"/datasets/{planner.dataset}/")


def test_only_an_ended_search_is_cleared_away(planner, stopped_run):
    SearchTask.objects.create(of_run_id=stopped_run["id"], task="searchstint")
    waiting = start(planner)
    planner.api("post", f"runs/{waiting}/stop")
    clear_ended_searches()
    assert not Job.objects.filter(task="searchstint").exists()
    assert [own.pk for own in LiveSearch.objects.all()] == [waiting]


def test_users_text_in_changes_stays_text_in_pages_and_spreadsheets(planner, stopped_run):
    run = stopped_run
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
    assert span["first"] < todays_fleet(planner) < span["last"]


@pytest.mark.parametrize("method", ["redesign", "streets"])
def test_a_sweep_gives_buses_against_minutes_beside_today(planner, method):
    inputs = search_inputs(method=method, **SHORT)
    scenario = planner.api("post", "scenarios", name="Plan", dataset=planner.dataset, inputs=inputs)
    buses = todays_fleet(planner)
    span = {"setting": "limits.max_fleet", "first": buses, "last": 2 * buses, "points": 2}
    sweep = planner.api("post", "sweeps", scenario=scenario["id"], **span)
    work_off()
    page = planner.client.get(sweep["page"]).context["curve"]
    few, many = (point["summary"] for point in page["points"])
    assert few["fleet"] <= page["today"]["fleet"] < many["fleet"]
    assert many["weighted_min"] < few["weighted_min"]
