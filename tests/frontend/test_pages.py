import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from optimizer.scenario import all_settings
from tests.support.agency import work_off


@pytest.mark.slow
def test_the_historys_queries_do_not_grow_with_its_runs(agency):
    def queries():
        with CaptureQueriesContext(connection) as made:
            agency.owner.page("/runs/")
            agency.owner.api("get", "runs")
        return len(made)

    run = agency.owner.run(agency.dataset)
    few = queries()
    for _ in range(30):
        agency.owner.api("post", f"runs/{run['id']}/rerun")
    agency.editor.share("run", agency.editor.run(agency.pattern)["id"], agency.owner)
    assert queries() == few
    assert "Page 2 of 2" in agency.owner.page("/runs/?page=2")


def test_the_form_has_every_setting(agency):
    page = agency.owner.page("/scenarios/new/")
    missing = [path for path in all_settings() if f'name="inputs.{path}"' not in page]
    # The feeds are ticks, and the rest of [city] comes from the city's own record and uploads.
    of_the_city = [path for path in all_settings() if path.startswith("city.")]
    of_the_city.remove("city.date")
    of_the_dataset = [
        f"demand.{key}"
        for key in ("pattern", "flows", "zones", "scale_fits_peak", "scale_after_fit")
    ]
    assert set(missing) == {*of_the_dataset, *of_the_city}


def test_a_run_page_in_each_of_its_states(agency):
    owner = agency.owner
    inputs = {"network": {"solver": "coordinate-descent-paper"}}
    scenario = owner.api("post", "scenarios", name="x", dataset=agency.pattern, inputs=inputs)
    kept, dropped = (owner.api("post", "runs", scenario=scenario["id"]) for _ in range(2))
    assert "Waiting for a worker" in owner.page(kept["page"])
    owner.api("post", f"runs/{dropped['id']}/cancel")
    work_off()
    assert "was cancelled" in owner.page(dropped["page"])
    page = owner.page(kept["page"])
    assert "more than the proven lower bound" in page
    assert "10 of 10 random starts" in page
    assert "gtfs.zip" not in page


def test_a_wrong_address_gets_a_page_that_says_so(agency):
    assert "two to 4" in agency.owner.page("/compare/", 400)
    assert "status" in agency.owner.page("/runs/?status=odd", 400)
    assert "no page" in agency.owner.page("/nowhere/", 404)


def test_a_runs_lines_are_listed_by_name_on_its_page_and_in_its_report(agency):
    from planner.models import Run

    run = Run.objects.get(pk=agency.owner.run(agency.dataset)["id"])
    for line, name in zip(run.result["built"]["lines"], ("Zq10", "Zq2"), strict=False):
        line["name"] = name
    run.save()
    for path in (f"/runs/{run.pk}/", f"/runs/{run.pk}/report/"):
        assert re.findall(r">\s*(Zq\d+)\s*<", agency.owner.page(path)) == ["Zq2", "Zq10"]
