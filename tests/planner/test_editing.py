import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from reports.figures import FIGURES
from tests.optimizer.lines.edited import town
from tests.support.agency import work_off


@pytest.fixture
def run(agency):
    """Of today's network, in a town that has a feed and no streets."""
    admin = agency.admin
    city = admin.api("post", "cities", name="Blocks", time_zone="UTC")["id"]
    flows = SimpleUploadedFile("trips.csv", town.trips().encode())
    version = admin.api("post", "imports", city=city, name="Trips", flows=flows)["id"]
    work_off()
    agency.feed = admin.add_city_data(SimpleUploadedFile("feed.zip", town.feed()), city=city)
    dataset = admin.api("get", f"imports/{version}")["dataset"]
    return agency.owner.run(dataset, network={"method": "today"}, city={"date": "2026-03-04"})


def changed(person, run, *edits):
    """The body that the editing routes and a scenario take."""
    opened = person.api("post", "editing/open", run=run["id"])
    body = {"dataset": opened["dataset"], "inputs": opened["inputs"]}
    for edit in edits:
        body["inputs"] = person.api("post", "editing/change", **body, edit=edit)["inputs"]
    return body


def of_riders(values):
    """Without the buses and the cost, which the editor can only estimate."""
    counted = ("fleet", "cost_per_hr", "cost_per_year", "total_cost_hr")
    return {figure.key: values[figure.key] for figure in FIGURES if figure.key not in counted}


DRAW = {"action": "draw", "points": [town.at(0, 2), town.at(4, 6)]}


def test_the_editors_figures_are_those_of_the_saved_run(agency, run):
    owner = agency.owner
    start = owner.api("post", "editing/figures", **changed(owner, run))["values"]
    assert start == pytest.approx({key: run["summary"][key] for key in start})
    body = changed(owner, run, DRAW)
    figures = owner.api("post", "editing/figures", **body, start=start)
    saved = owner.run(body["dataset"], **body["inputs"])
    assert of_riders(figures["values"]) == pytest.approx(of_riders(saved["summary"]))
    assert "estimates by frequencies" in figures["caution"]
    assert figures["values"]["fleet"] == pytest.approx(saved["summary"]["fleet"], abs=1)
    assert len(figures["problems"]) == len(saved["problems"]) > 0
    more = figures["values"]["fleet"] - run["summary"]["fleet"]
    assert figures["headlines"][0]["start"] == {"change": f"+{more}", "verdict": "worse"}


def test_an_edit_answers_with_only_the_lines_that_changed(agency, run):
    edit = {"action": "set", "line": "B", "headway_min": 6}
    answer = agency.owner.api("post", "editing/change", **changed(agency.owner, run), edit=edit)
    assert [(line["id"], line["headway_min"]) for line in answer["changed"]] == [("B", 6)]


def test_edited_lines_survive_an_export_and_an_import(agency, run):
    owner = agency.owner
    body = changed(owner, run, DRAW)
    saved = owner.api("post", "scenarios", name="Mine", **body)
    file = SimpleUploadedFile("mine.toml", owner.api("get", f"scenarios/{saved['id']}/toml"))
    imported = owner.api("post", "scenarios/import", file=file, dataset=body["dataset"])
    for key in ("lines", "stops"):
        assert imported["inputs"].get(key) == body["inputs"].get(key)
    assert imported["inputs"]["lines"][-1]["id"] == "N1"


def test_two_edits_are_told_apart_when_they_are_compared(agency, run):
    owner = agency.owner
    bodies = [changed(owner, run, {"action": "set", "line": "B", "name": own}) for own in "XY"]
    first, second = (owner.run(body["dataset"], **body["inputs"])["id"] for body in bodies)
    assert "Edited lines" in owner.page(f"/compare/?runs={first},{second}")
    rows = owner.api("get", "compare", runs=f"{first},{second}")["inputs"]
    assert [row["setting"] for row in rows] == ["lines"]
    count = len(bodies[0]["inputs"]["lines"])
    assert rows[0]["values"] == [f"{count} lines", f"{count} lines. Against A: line X renamed Y"]


def test_a_later_run_is_named_for_the_edits_since_the_last(agency, run):
    owner, body = agency.owner, changed(agency.owner, run)
    scenario = owner.run(body["dataset"], "Hand", **body["inputs"])["scenario"]
    for revision, (edit, words) in enumerate(
        [
            ({"action": "set", "line": "B", "headway_min": 6}, "line B every 6 min"),
            (DRAW, "line N1 added"),
            ({"action": "delete", "line": "A"}, "line A deleted"),
        ],
        start=1,
    ):
        body["inputs"] = owner.api("post", "editing/change", **body, edit=edit)["inputs"]
        owner.api("patch", f"scenarios/{scenario}", revision=revision, inputs=body["inputs"])
        assert owner.api("post", "runs", scenario=scenario)["name"] == f"Hand ({words})"


def test_a_refused_headway_has_a_label_and_a_range_with_units(agency, run):
    edit = {"action": "set", "line": "B", "headway_min": 0}
    body = changed(agency.owner, run)
    refusal = agency.owner.api("post", "editing/change", 400, **body, edit=edit)
    assert refusal["fields"] == {"edit.headway_min": "must be from 1 second to 24 hours."}
    assert refusal["labels"] == {"edit.headway_min": "Minutes between buses"}


def test_a_failed_run_names_its_setting_by_its_label(agency, run):
    network = {"method": "retime", "locked_routes": ["Z"]}
    failed = agency.owner.run(run["dataset"], network=network, city={"date": "2026-03-04"})
    assert failed["message"].startswith('Locked routes: names "Z"')


@pytest.mark.slow
def test_after_the_feed_is_replaced_a_run_fails_and_the_editor_offers_a_mend(agency, run):
    owner = agency.owner
    body = changed(owner, run, {"action": "set", "line": "B", "headway_min": 6})
    saved = owner.api("post", "scenarios", name="Mine", **body)
    file = SimpleUploadedFile("feed.zip", town.feed(slower_min=1))
    agency.admin.add_city_data(file, replaces=agency.feed["data"])

    started = owner.api("post", "runs", scenario=saved["id"])
    work_off()
    failed = owner.api("get", f"runs/{started['id']}")
    assert failed["status"] == "failed"
    assert "Line A has other stops, times or departures" in failed["message"]
    opened = owner.api("post", "editing/open", **body)
    assert len(opened["misfits"]) == 1
    assert owner.run(body["dataset"], **opened["inputs"])["status"] == "done"


def test_a_run_on_a_replaced_feed_opens_with_the_times_that_it_had(agency, run):
    file = SimpleUploadedFile("feed.zip", town.feed(slower_min=1))
    agency.admin.add_city_data(file, replaces=agency.feed["data"])
    figures = agency.owner.api("post", "editing/figures", **changed(agency.owner, run))
    assert of_riders(figures["values"]) == pytest.approx(of_riders(run["summary"]))
    assert "has been replaced since" in agency.owner.page(f"/runs/{run['id']}/lines/")


def test_a_network_that_is_on_no_map_cannot_be_edited(agency):
    refusal = agency.owner.api("post", "editing/open", 400, dataset=agency.pattern)
    assert "needs demand that is on a map" in refusal["detail"]
