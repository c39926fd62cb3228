"""One of each kind of thing that a route can name, for the table of permissions."""

from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from planner.models import Study, StudyPart, User, Worker
from tests.support.agency import feed_file, town_files, work_off
from tests.support.files import text
from tests.support.populate import town_streets

RANGE = {"setting": "demand.scale", "first": 1, "last": 2, "points": 2}
# In place of route 1, from the Mühle to the Church, a line runs from the Mühle to the Depot.
TO_THE_DEPOT = {
    "area": {"outline": "none"},
    "network": {"method": "edited", "effort": 0.01},
    "lines": [
        {
            "id": "N1",
            "headway_min": 20,
            "straight": True,
            "patterns": [{"stops": [*"ABE"]}, {"stops": [*"EBA"], "direction": 1}],
        }
    ],
    "stops": [{"id": "E", "name": "Depot", "lon": 8.53, "lat": 47.34}],
}
DIVIDED_PEOPLE = [
    ["zone", "population", "minority"],
    ["01", 1000, 100],
    ["02", 400, 390],
    ["03", 200, 0],
]


def furnish(agency):
    """What each `{thing}` in the table stands for."""
    owner, admin = agency.owner, agency.admin
    first, second = owner.run(agency.dataset), owner.run(agency.dataset)
    draft = admin.api("post", "imports", city=agency.city, draft=True, **town_files())
    study = Study.objects.create(owner=owner.user, name="Study", solvers=["gp"])
    part = {"study": study, "task": "studypart", "pattern": "commute"}
    StudyPart.objects.create(trips_per_hour=5000, **part)
    feed = admin.add_city_data(feed_file(), city=agency.city)["data"]
    feed_draft = admin.add_city_data(feed_file(), city=agency.city, draft=True)
    # Archived, it is in no run, and so can be deleted.
    admin.api("patch", f"city-data/{feed}", archived=True)
    served = admin.api("post", "cities", name="Served", time_zone="UTC")["id"]
    admin.add_city_data(feed_file(), city=served)
    streets_file = SimpleUploadedFile("streets.geojson", town_streets().encode())
    streets = admin.add_city_data(streets_file, city=served, kind="streets")["id"]
    counts = SimpleUploadedFile("counts.csv", b"stop_id,ons\nA,9\n")
    admin.add_city_data(counts, city=served, kind="boardings")
    admin.api("post", "imports", city=served, name="Other demand", **town_files())
    served_demand = admin.api("post", "imports", city=served, **town_files())["id"]
    work_off()
    dataset_with_feed = admin.api("get", f"imports/{served_demand}")["dataset"]
    on_streets = owner.run(dataset_with_feed, network={"method": "today"})
    more = {"network": {"method": "retime"}, "limits": {"service_change_percent": 100}}
    with_actions = owner.run(dataset_with_feed, **more)["id"]
    streets_link = owner.share("run", on_streets["id"], audience="link")
    people = SimpleUploadedFile("people.csv", text(DIVIDED_PEOPLE).encode())
    admin.add_city_data(people, city=served, kind="people")
    admin.api("patch", f"cities/{served}", equity_policy={"disparate_impact_points": 10})
    over_threshold = owner.run(dataset_with_feed, **TO_THE_DEPOT)["id"]
    equity_link = owner.share("run", over_threshold, audience="link")

    # The jobs made from here on stay waiting, so that there is something to cancel.
    StudyPart.objects.create(trips_per_hour=10_000, **part)
    waiting_run = owner.api("post", "runs", scenario=first["scenario"])
    waiting_search = owner.api("post", "runs/redesign", dataset=dataset_with_feed)["id"]
    sweep = owner.api("post", "sweeps", scenario=first["scenario"], **RANGE)

    comparison = owner.api("post", "comparisons", name="Two", run_ids=[first["id"], second["id"]])
    # The first look at a comparison stores its riding, and no later one writes anything.
    owner.api("get", f"comparisons/{comparison['id']}/result")
    shared = {
        "scenario": first["scenario"],
        "run": first["id"],
        "comparison": comparison["id"],
        "sweep": sweep["id"],
        "study": study.pk,
    }
    other_runs = [
        ("run", pk) for pk in (waiting_search, on_streets["id"], with_actions, over_threshold)
    ]
    for kind, pk in [*shared.items(), *other_runs]:
        owner.share(kind, pk, agency.editor, can_edit=True)
        owner.share(kind, pk, agency.reader)
        owner.share(kind, pk, agency.viewer)
    for person in (owner, agency.editor, agency.reader, agency.viewer):
        person.api("post", f"runs/{second['id']}/star")

    owner.api("patch", "me", email="owner@example.org")
    link = owner.share("run", first["id"], audience="link")
    invitation = admin.api("post", "invitations")
    Worker.objects.create(name="for the health check", seen_at=timezone.now().replace(year=9000))
    comparisons_comments = f"comparisons/{comparison['id']}/comments"
    return shared | {
        "second_run": second["id"],
        "waiting_run": waiting_run["id"],
        "waiting_search": waiting_search,
        "run_with_actions": with_actions,
        "run_with_feed": on_streets["id"],
        "dataset_with_feed": dataset_with_feed,
        "comment": owner.api("post", f"runs/{first['id']}/comments", text="Mine")["id"],
        "comparison_comment": owner.api("post", comparisons_comments, text="Mine")["id"],
        "new_comment": agency.editor.api("post", comparisons_comments, text="Theirs")["id"],
        "run_over_threshold": over_threshold,
        "equity_link_token": equity_link["url"].split("/")[-2],
        "city": agency.city,
        "city_with_counts": served,
        "empty_city": admin.api("post", "cities", name="Empty", time_zone="UTC")["id"],
        "dataset": agency.dataset,
        "unused_dataset": agency.pattern,
        "draft": draft["id"],
        "streets": streets,
        "streets_link_token": streets_link["url"].split("/")[-2],
        "feed": feed,
        "feed_draft": feed_draft["id"],
        "colleague": agency.outsider.user.pk,
        "leaver": User.objects.create_user("leaver", is_active=False).pk,
        "invitation": invitation["id"],
        "invitation_token": invitation["url"].split("/")[-2],
        "link": link["id"],
        "link_token": link["url"].split("/")[-2],
        "token": owner.api("post", "tokens", name="Script")["id"],
    }
