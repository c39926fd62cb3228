"""All sides of a comparison go by the same rules, and what is large is not loaded to show it."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from planner.services import city_data, comparing, demand_data
from tests.support.agency import feed_file


def compared(person, *runs):
    return person.api("get", "compare", runs=",".join(str(run["id"]) for run in runs))


def row(comparison, key):
    (found,) = (row for row in comparison["results"] if row["key"] == key)
    return [cell["value"] for cell in found["cells"]]


def test_runs_whose_walk_weights_differ_get_a_warning_and_one_weight(agency):
    agency.admin.add_city_data(feed_file(), city=agency.city)
    light, heavy = (
        agency.owner.run(agency.dataset, network={"method": "today"}, parameters={"walk_weight": w})
        for w in (1, 2)
    )
    found = compared(agency.owner, light, heavy)
    assert "(walk weight), so the runs' own totals are not comparable" in found["warnings"][0]
    assert heavy["summary"]["weighted_min"] > light["summary"]["weighted_min"]
    assert row(found, "weighted_min") == pytest.approx([light["summary"]["weighted_min"]] * 2)


def test_today_and_a_grid_ridden_by_choice_differ_only_in_their_network(agency):
    agency.admin.add_city_data(feed_file(), city=agency.city)
    today = agency.owner.run(agency.dataset, network={"method": "today"})
    grid = agency.owner.run(agency.dataset, riding={"rules": "choice"})
    found = compared(agency.owner, today, grid)
    assert ([row["label"] for row in found["inputs"]], found["warnings"]) == (["Network"], [])


def test_a_public_comparison_is_ridden_once(agency, monkeypatch):
    rides, ride_alike = [], comparing.ride_alike
    monkeypatch.setattr(comparing, "ride_alike", lambda *a: rides.append(1) or ride_alike(*a))
    ids = [agency.owner.run(agency.dataset, limits={"max_fleet": cap})["id"] for cap in (30, 40)]
    both = agency.owner.api("post", "comparisons", name="Both", run_ids=ids)
    link = agency.owner.share("comparison", both["id"], audience="link")["url"]
    for path in (link, link, link + "report/"):
        agency.visitor.page(path)
    assert len(rides) == 1


def test_pages_load_neither_the_demand_nor_the_feed(agency):
    owner = agency.owner
    feed = agency.admin.add_city_data(feed_file(), city=agency.city)
    runs = [owner.run(agency.dataset, network={"method": method}) for method in ("today", "retime")]
    both = owner.api("post", "comparisons", name="Both", run_ids=[run["id"] for run in runs])
    paths = [
        runs[1]["page"],
        runs[1]["page"] + "report/",
        owner.share("run", runs[1]["id"], audience="link")["url"],
        both["page"],
        f"/scenarios/{runs[1]['scenario']}/",
        f"/datasets/{agency.dataset}/",
        feed["page"],
        "/runs/",
        "/cities/",
    ]
    compared(owner, *runs)

    def large_loads(action):
        demand_data._stored_flows.cache_clear()
        city_data._content.cache_clear()
        with CaptureQueriesContext(connection) as made:
            action()
        large = ("\"name\" = 'flows'", "\"name\" = 'content'", '"planner_datasetversion"."flows"')
        return sum(any(words in query["sql"] for words in large) for query in made)

    assert large_loads(lambda: owner.api("post", "preview", dataset=agency.dataset)) == 2
    assert large_loads(lambda: [owner.page(path) for path in paths]) == 0
