"""One agency for the tests that talk to Django in process: its people, and one of each thing."""

from types import SimpleNamespace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.support.files import LONG, geojson, text
from tests.support.suite import PASSWORD
from tests.transit.gtfs.feeds import TOWN, files_of, zipped

ROLES = {
    "admin": "admin",
    "owner": "planner",
    "editor": "planner",
    "viewer": "viewer",
    "outsider": "planner",
}


def work_off():
    """Do here what a worker would. tests/faults and tests/browser use real ones."""
    from planner.jobs.tasks import perform
    from planner.models import Job

    for pk in Job.objects.filter(status="queued").order_by("pk").values_list("pk", flat=True):
        perform(pk)


def town_files(flows=LONG):
    return {
        "flows": SimpleUploadedFile("od.csv", text(flows).encode()),
        "zones": SimpleUploadedFile("zones.geojson", geojson().encode()),
    }


def feed_file(tables=TOWN, name="feed.zip"):
    return SimpleUploadedFile(name, zipped(files_of(tables)))


class Person:
    """A signed-in browser. `api` asserts the status, and gives the JSON."""

    def __init__(self, user=None):
        from rest_framework.test import APIClient

        self.user, self.client = user, APIClient()
        if user:
            self.client.force_login(user, "django.contrib.auth.backends.ModelBackend")

    def api(self, method, path, status=None, /, **body):
        has_file = any(isinstance(value, SimpleUploadedFile) for value in body.values())
        how = {} if method == "get" else {"format": "multipart" if has_file else "json"}
        response = getattr(self.client, method)(f"/api/v1/{path}/", body, **how)
        if status is None:
            assert response.status_code < 300, response.content
        else:
            assert response.status_code == status, response.content
        if response.streaming:
            return b"".join(response.streaming_content)
        return response.json() if response.content else None

    def page(self, path, status=200):
        response = self.client.get(path)
        assert response.status_code == status
        return response.content.decode()

    def run(self, dataset, name="A plan", **inputs):
        scenario = self.api("post", "scenarios", name=name, dataset=dataset, inputs=inputs)
        run = self.api("post", "runs", scenario=scenario["id"])
        work_off()
        return self.api("get", f"runs/{run['id']}")

    def add_city_data(self, file, **fields):
        """The import, once it has been read."""
        started = self.api("post", "city-imports", files=file, **fields)
        work_off()
        return self.api("get", f"city-imports/{started['id']}")

    def share(self, kind, pk, other=None, status=None, **more):
        whom = {"audience": "user", "user": other.user.pk} if other else {}
        return self.api("post", "shares", status, kind=kind, object_id=pk, **whom | more)


@pytest.fixture
def agency(db, settings):
    from django.core.cache import cache

    from planner.models import Dataset, User

    cache.clear()
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
    people = {
        name: Person(User.objects.create_user(name, password=PASSWORD, role=role))
        for name, role in ROLES.items()
    }
    made = SimpleNamespace(**people, visitor=Person())
    made.city = made.admin.api("post", "cities", name="Town", time_zone="Europe/Zurich")["id"]
    made.version = made.admin.api("post", "imports", city=made.city, name="Counts", **town_files())[
        "id"
    ]
    work_off()
    made.dataset = made.admin.api("get", f"imports/{made.version}")["dataset"]
    made.pattern = Dataset.objects.create(
        city_id=made.city, name="Commute", pattern="commute", synthetic=True
    ).pk
    return made
