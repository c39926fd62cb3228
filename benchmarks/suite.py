"""A suite on loopback: python -m benchmarks.suite [preview history workers recovery]"""

import random
import statistics
import sys
import tempfile
import time

import psutil

from benchmarks.timing import median_s, print_machine, washington_files
from optimizer.scenario.menu import CLOCK_FACE_MIN
from tests.support.chaos import WITNESS, storm
from tests.support.suite import PASSWORD, Client, Suite, external_stack, wait_for

PREVIEW_CAPS = range(200, 700, 25)


def signed_in(suite, username):
    """A browser's session, for the pages."""
    session, url = Client(suite.url).session, f"{suite.url}/sign-in/"
    session.get(url)
    form = {"username": username, "password": PASSWORD}
    session.post(url, form | {"csrfmiddlewaretoken": session.cookies["csrftoken"]})
    assert "sessionid" in session.cookies
    return session


def add_washington(suite):
    """Its dataset; without the sample data, the example city's."""
    admin = suite.make_admin()
    if not (files := washington_files()):
        return admin.get("runs")["results"][0]["dataset"]
    city = admin.post("cities", name="Washington", time_zone="America/New_York")["id"]
    return admin.upload(city, files[0].path, files[1].path, scale=0.12)["dataset"]


def add_city_data(admin, city, kind, *paths, **options):
    sent = [("files", (path.name, path.read_bytes())) for path in paths]
    fields = {"city": city, "kind": kind, **options}
    started = admin.call("POST", "city-imports", data=fields, files=sent)
    return admin.finished(f"city-imports/{started['id']}")


def add_madisons_network(suite, folder):
    """The id of the city, with its feed and streets."""
    admin, files = suite.make_admin(), folder / "madison"
    city = admin.post("cities", name="Madison", time_zone="America/Chicago", currency="USD")["id"]
    add_city_data(admin, city, "feed", files / "mmt_gtfs.zip")
    streets = files / "Street_Centerlines_and_Pavement_Data-shp.zip"
    add_city_data(admin, city, "streets", streets, streets_credit="City of Madison")
    return city


def add_madison(suite, folder):
    """The ids of the city, and of its commutes."""
    city, files = add_madisons_network(suite, folder), folder / "madison"
    commutes = suite.admin.upload(city, files / "commutes.csv", files / "tracts.zip", scale=0.04)
    return city, commutes["dataset"]


def ended_run(suite, run):
    """With its seconds. It asks seldom, since the server shares the workers' cores."""
    while not suite.admin.get(f"runs/{run}/state")["finished"]:
        time.sleep(2)
    query = "SELECT extract(epoch FROM finished_at - created_at) FROM planner_job WHERE id = %s"
    return suite.admin.get(f"runs/{run}"), float(suite.sql(query, run)[0][0])


def preview(folder):
    """As a new scenario in the browser starts, with the caps in no order."""
    with Suite(folder, GRIDWRIGHT_PREVIEWS_PER_MINUTE="100000") as suite:
        dataset, admin = add_washington(suite), suite.admin
        server = psutil.Process(suite.launcher.pid)

        def cpu_s():
            return sum(sum(own.cpu_times()[:2]) for own in (server, *server.children()))

        def ask(stage, cap):
            """Seconds on the clock, and of the server's CPU."""
            body = {"dataset": dataset, "stage": stage, "inputs": first_inputs(cap)}
            started, started_cpu = time.perf_counter(), cpu_s()
            admin.request("POST", "preview", json=body).raise_for_status()
            return time.perf_counter() - started, cpu_s() - started_cpu

        first_s, first_cpu_s = ask("figures", None)
        print(f"The first preview of a city: {first_s:.1f} s ({first_cpu_s:.1f} s of CPU)")
        caps = random.Random(0).sample(PREVIEW_CAPS, len(PREVIEW_CAPS))
        for stage in ("lines", "figures"):
            clock_s, of_cpu_s = zip(*(ask(stage, cap) for cap in caps), strict=True)
            print(
                f"Its {stage} at {len(caps)} caps: median {1000 * statistics.median(clock_s):.0f} "
                f"ms, slowest {1000 * max(clock_s):.0f} ms (of CPU, "
                f"{1000 * statistics.median(of_cpu_s):.0f} and {1000 * max(of_cpu_s):.0f} ms)"
            )
        run_s, _ = median_s(lambda: admin.run(dataset, **first_inputs(caps.pop())), 10)
        print(f"A run through the worker: {run_s / statistics.median(clock_s):.1f}× the figures")


def first_inputs(cap):
    return {
        "riding": {"rules": "choice"},
        "parameters": {"preset": "agency"},
        "limits": {"max_fleet": cap},
        "timetable": {"headways_min": CLOCK_FACE_MIN},
    }


def history(folder):
    copy = """
from planner.models import Run
run = Run.objects.get()
for number in range(9999):
    run.pk = run.id = None
    run._state.adding, run.name = True, f"Run {number}"
    run.summary["fleet"] = number * 7919 % 1000
    run.save()
"""
    with Suite(folder, plans_example=True) as suite:
        suite.await_example()
        suite.make_admin()
        browser = signed_in(suite, "admin")

        def page_s(query):
            seconds, response = median_s(lambda: browser.get(f"{suite.url}/runs/?{query}"))
            assert response.ok
            return seconds

        one_s = page_s("")
        assert suite.gridwright("manage", "shell", "-c", copy).returncode == 0
        assert suite.admin.get("runs")["count"] == 10_000
        for query in ("", "page=400", "search=run+99&status=done", "sort=-fleet&page=200"):
            seconds = page_s(query)
            print(
                f"History of 10,000, ?{query}: {1000 * seconds:.0f} ms "
                f"({seconds / one_s:.1f}× one run's)"
            )


def add_worker(suite, count):
    suite.spawn("worker")
    wait_for(lambda: suite.sql("SELECT count(*) FROM planner_worker") == [(count,)])


def workers(folder):
    with external_stack(folder) as suite:
        admin, times = suite.make_admin(), []
        inputs = {"network": {"solver": "nlp"}, "area": {"cell_km": 0.125}}
        scenario = admin.post("scenarios", name="Slow", dataset=admin.pattern(), inputs=inputs)[
            "id"
        ]
        range_ = {"setting": "demand.scale", "first": 1, "last": 1.1, "points": 12}
        for count in (1, 2):
            add_worker(suite, count)
            started = time.perf_counter()
            sweep = admin.post("sweeps", scenario=scenario, **range_)["id"]
            while not (state := admin.get(f"sweeps/{sweep}/state"))["finished"]:
                time.sleep(0.3)
            assert state["done"] == 12
            times.append(time.perf_counter() - started)
        print(
            f"12 slow solves: {times[0]:.1f} s on one worker, {times[1]:.1f} s on two, "
            f"{times[0] / times[1]:.2f}×"
        )


def recovery(folder):
    with external_stack(folder) as suite:
        for count in (1, 2):
            add_worker(suite, count)
        suite.sql(WITNESS)
        suite.make_admin()
        ids = storm(suite)
        query = """SELECT count(*) FILTER (WHERE status = 'done'),
            count(*) FILTER (WHERE attempt > 1),
            max(extract(epoch FROM finished_at - created_at)) FROM planner_job WHERE id = ANY(%s)"""
        ((done, retried, slowest_s),) = suite.sql(query, ids)
        stored = len(suite.sql("SELECT 1 FROM witness WHERE what = 'stored'"))
        print(
            f"{len(ids)} runs under faults: {done} done, {stored} results stored, {retried} "
            f"started "
            f"again; the slowest took {slowest_s:.0f} s from submitting to its result"
        )


if __name__ == "__main__":
    print_machine()
    for part in (preview, history, workers, recovery):
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            with tempfile.TemporaryDirectory() as scratch:
                part(scratch)
