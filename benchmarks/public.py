"""Residents' questions in Madison, over HTTP on loopback: python -m benchmarks.public"""

import random
import statistics
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

from benchmarks.suite import add_madison, first_inputs, signed_in
from benchmarks.timing import median_s, print_machine, sample_folder
from tests.support.suite import Client, Suite

READERS, ARRIVING_S, FLOOD = 200, 50, 5000
WEST, SOUTH, EAST, NORTH = -89.50, 43.04, -89.32, 43.11


def linked_plan(suite, folder):
    """The address of a link to Madison's routes with new headways, over its own week."""
    (city, dataset), admin = add_madison(suite, folder), suite.admin
    periods = admin.get(f"cities/{city}/service")["periods"]
    inputs = first_inputs(None) | {"network": {"method": "retime"}, "periods": periods}
    run = admin.finished(f"runs/{admin.start_run(dataset, **inputs)}", 1200)
    return admin.post("shares", kind="run", object_id=run["id"], audience="link")["url"]


def any_trip(chance):
    ends = [f"{chance.uniform(WEST, EAST):.4f},{chance.uniform(SOUTH, NORTH):.4f}" for _ in "ab"]
    at = f"{chance.randrange(6, 21)}:{chance.randrange(60):02}"
    return f"trip/?from={ends[0]}&to={ends[1]}&at={at}"


def against_history(suite, link):
    member, chance = signed_in(suite, "admin"), random.Random(0)

    def ask(url):
        member.get(url).raise_for_status()

    for _ in range(40):
        ask(link + any_trip(chance))
    history_s, _ = median_s(lambda: ask(f"{suite.url}/runs/"))
    api = link.replace("/s/", "/api/v1/links/")
    for name, start in (("by the API", api), ("as a page", link)):
        trip_s, _ = median_s(lambda start=start: ask(start + any_trip(chance)))
        print(
            f"A journey on both networks, {name}: {1000 * trip_s:.0f} ms, which is "
            f"{trip_s / history_s:.1f}× the history page."
        )


def crowd(suite, link):
    """Each opens the plan, two trips, a route and a stop, and fetches the streets for two maps."""
    api = link.replace("/s/", "/api/v1/links/")
    visitor = Client(suite.url).session
    streets = f"{api}streets/{visitor.get(api).json()['ground']['streets']}/"
    routes = [route["id"] for route in visitor.get(f"{api}routes/").json()["routes"]]

    def read(number):
        chance, session = random.Random(number), Client(suite.url).session
        time.sleep(ARRIVING_S * number / READERS)
        pages = ["", any_trip(chance), any_trip(chance), "routes/"]
        pages += [f"routes/?route={chance.choice(routes)}", "stops/?name=east transfer point"]
        answers = map(session.get, [*(link + page for page in pages), streets, streets])
        return [(answer.status_code, answer.elapsed.total_seconds()) for answer in answers]

    started = time.perf_counter()
    with ThreadPoolExecutor(READERS) as pool:
        answers = [answer for part in pool.map(read, range(READERS)) for answer in part]
    statuses, seconds = zip(*answers, strict=True)
    print(
        f"{READERS} readers on one address, in {time.perf_counter() - started:.0f} s: statuses "
        f"{dict(Counter(statuses))}. Median {statistics.median(seconds):.2f} s, and at most "
        f"{max(seconds):.1f} s."
    )
    flood = Counter(visitor.get(f"{api}routes/").status_code for _ in range(FLOOD))
    print(f"A flood of {FLOOD:,} requests: statuses {dict(flood)}.")


def main():
    print_machine()
    if folder := sample_folder("Madison"):
        with tempfile.TemporaryDirectory() as scratch, Suite(scratch) as suite:
            link = linked_plan(suite, folder)
            against_history(suite, link)
            crowd(suite, link)


if __name__ == "__main__":
    main()
