"""Every route, as every kind of person. A new route fails here until it has a line below."""

import re

from django.db import transaction
from django.urls import get_resolver, reverse
from django.urls.resolvers import URLResolver

from planner.models import Study, StudyPart
from tests.support.agency import town_files, work_off

PEOPLE = ("admin", "owner", "editor", "viewer", "outsider", "visitor")
# For each of PEOPLE in turn: y gets in, n is forbidden, h is told that it does not exist, and s is
# asked to sign in. The owner's work is shared with the editor to edit and with the viewer to view.
PUBLIC, MEMBERS, PLANNERS, ADMINS = "yyyyyy", "yyyyys", "yyynys", "ynnnns"
READERS, EDITORS, OWNER, PERSONAL = "hyyyhs", "hyynhs", "hynnhs", "hyhhhs"
OUTCOMES = {401: "s", 403: "n", 404: "h"}

EXPECTED = {
    **dict.fromkeys(("sign-in", "forgot", "welcome", "link", "link-report"), PUBLIC),
    **dict.fromkeys(("healthz", "schema", "api-docs"), PUBLIC),
    **dict.fromkeys(("home", "account", "cities", "dataset", "scenarios", "runs"), MEMBERS),
    **dict.fromkeys(("comparisons", "studies", "shared", "POST sign-out"), MEMBERS),
    **dict.fromkeys(("team", "audit", "upload", "replace", "import"), ADMINS),
    "new-scenario": PLANNERS,
    **dict.fromkeys(("scenario", "run", "run-report", "compare", "compare-report"), READERS),
    **dict.fromkeys(("comparison", "comparison-report", "sweep", "study"), READERS),
}
API = {
    PUBLIC: "POST auth-token, POST auth-redeem, POST auth-forgot, links-detail",
    MEMBERS: """me, PATCH me, POST password, tokens-list, POST tokens-list, users-list,
        users-detail, cities-list, cities-detail, datasets-list, datasets-detail,
        datasets-versions, datasets-map, scenarios-list, scenarios-fields, runs-list,
        comparisons-list, sweeps-list, studies-list, shares-list, shares-with-me""",
    ADMINS: """PATCH users-detail, POST users-password-link, invitations-list,
        POST invitations-list, DELETE invitations-detail, audit-list, POST cities-list,
        PATCH cities-detail, DELETE cities-detail, PATCH datasets-detail, DELETE datasets-detail,
        imports-list, POST imports-list, imports-detail, DELETE imports-detail, POST imports-read,
        POST imports-save, imports-state, imports-map, imports-file""",
    PLANNERS: """POST outlines-list, POST scenarios-list, POST scenarios-from-toml,
        POST preview-list, POST studies-list""",
    READERS: """scenarios-detail, scenarios-toml, runs-detail, runs-state, runs-map, runs-export,
        POST runs-star, DELETE runs-star, runs-comments, POST runs-comments, compare-list,
        comparisons-detail, comparisons-result, comparisons-state, sweeps-detail, sweeps-state,
        sweeps-result, studies-detail, studies-state, studies-result, studies-file""",
    # Whoever may see it and is no mere viewer: making one's own work from it, or editing it.
    EDITORS: """POST scenarios-duplicate, POST runs-list, POST runs-rerun, POST runs-as-scenario,
        POST runs-pair, POST sweeps-list, POST comparisons-list,
        PATCH scenarios-detail, PATCH runs-detail,
        POST runs-cancel, PATCH comparisons-detail, POST sweeps-cancel, POST studies-cancel""",
    OWNER: """DELETE scenarios-detail, DELETE runs-detail, DELETE runs-delete-comment,
        DELETE comparisons-detail, DELETE sweeps-detail, DELETE studies-detail, POST shares-list""",
    PERSONAL: "DELETE tokens-detail, DELETE shares-detail",
}
EXPECTED |= {
    re.sub(r"(\S+)$", r"api:\1", route.strip()): rule
    for rule, routes in API.items()
    for route in routes.split(",")
}


def routes(resolver=None, prefix=""):
    """Each as its key in EXPECTED, its method, its name and the names of its arguments."""
    for entry in (resolver or get_resolver()).url_patterns:
        if isinstance(entry, URLResolver):
            yield from routes(entry, f"{entry.namespace}:")
            continue
        name = prefix + entry.name
        own = getattr(entry.callback, "actions", ["post" if name == "sign-out" else "get"])
        for method in sorted({*own} - {"head", "put"}):
            key = name if method == "get" else f"{method.upper()} {name}"
            yield key, method, name, list(entry.pattern.regex.groupindex)


def test_every_route_has_a_stated_expectation():
    assert {key for key, *_ in routes()} == set(EXPECTED)


def furnish(agency):
    owner, admin = agency.owner, agency.admin
    first, second = owner.run(agency.dataset), owner.run(agency.dataset)
    range_ = {"setting": "demand.scale", "first": 1, "last": 2, "points": 2}
    study = Study.objects.create(owner=owner.user, name="Study", solvers=["gp"])
    StudyPart.objects.create(study=study, task="studypart", pattern="commute", trips_per_hour=5000)
    runs = [first["id"], second["id"]]
    ids = {
        "scenario": first["scenario"],
        "run": first["id"],
        "comparison": owner.api("post", "comparisons", name="Two", run_ids=runs)["id"],
        "sweep": owner.api("post", "sweeps", scenario=first["scenario"], **range_)["id"],
        "study": study.pk,
    }
    for kind, pk in ids.items():
        owner.share(kind, pk, agency.editor, can_edit=True)
        owner.share(kind, pk, agency.viewer)
    link, invitation = (
        owner.share("run", first["id"], audience="link"),
        admin.api("post", "invitations"),
    )
    draft = admin.api("post", "imports", city=agency.city, draft=True, **town_files())["id"]
    work_off()

    ids |= dict.fromkeys(("cities", "upload"), agency.city) | {
        "dataset": agency.dataset,
        "replace": agency.dataset,
        "studies": study.pk,
        "import": draft,
        "user": agency.outsider.user.pk,
        "invitation": invitation["id"],
        "share": link["id"],
        "token": owner.api("post", "tokens", name="Script")["id"],
    }
    bodies = {
        "api:runs-list": {"scenario": ids["scenario"]},
        "api:runs-pair": {"kind": "grids"},
        "api:sweeps-list": {"scenario": ids["scenario"], **range_},
        "api:comparisons-list": {"name": "Mine", "run_ids": runs},
        "api:preview-list": {"dataset": agency.dataset},
        "api:shares-list": {"kind": "run", "object_id": ids["run"], "audience": "agency"},
    }
    comment = owner.api("post", f"runs/{ids['run']}/comments", text="Mine")["id"]

    def request(name, method, arguments):
        thing = name.removeprefix("api:").split("-")[0]
        values = {
            "pk": ids.get(thing, ids.get(thing.removesuffix("s"))),
            "token": (invitation if thing == "welcome" else link)["url"].split("/")[-2],
            "name": "study.csv" if thing == "studies" else "lines.csv",
            "role": "flows",
            "comment": comment,
        }
        query = {"runs": runs} if thing == "compare" else {}
        path = reverse(name, kwargs={key: values[key] for key in arguments})
        return path, query if method == "get" else bodies.get(name, {})

    return request


def outcome(response, name):
    if response.status_code == 302 and "?next=" in response["Location"]:
        return "s"
    # With no worker here, the health check rightly says 503.
    assert response.status_code < 500 or name == "healthz"
    return OUTCOMES.get(response.status_code, "y")


def test_each_person_gets_what_is_stated(agency):
    request = furnish(agency)
    found = {}
    for key, method, name, arguments in sorted(routes(), key=lambda route: route[2] == "sign-out"):
        path, body = request(name, method, arguments)
        how = {} if method == "get" else {"format": "json"}
        found[key] = ""
        for person in PEOPLE:
            with transaction.atomic():
                response = getattr(getattr(agency, person).client, method)(path, body, **how)
                transaction.set_rollback(True)
            found[key] += outcome(response, name)
    assert found == EXPECTED
