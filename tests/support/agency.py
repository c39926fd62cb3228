"""One agency for the tests that talk to Django in process: its people, and one of each thing."""

import copy
from types import SimpleNamespace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.test import override_settings

from tests.support.files import LONG, geojson, text
from tests.support.rows import empty_tables, put_back, rows_of
from tests.support.suite import PASSWORD
from tests.transit.gtfs.feeds import TOWN, files_of, zipped

QUICK_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
ROLES = {
    "admin": "admin",
    "owner": "planner",
    "editor": "planner",
    "viewer": "viewer",
    "outsider": "planner",
}


def work_off():
    """Do here what a worker would. tests/faults and tests/browser use real ones."""
    from planner.models import Job
    from planner.worker.tasks import perform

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


def found_agency():
    """Its people and the ids of its things, made as an admin would make them."""
    from planner.models import Dataset, User

    people = {
        name: Person(User.objects.create_user(name, password=PASSWORD, role=role))
        for name, role in ROLES.items()
    }
    admin = people["admin"]
    city = admin.api("post", "cities", name="Town", time_zone="Europe/Zurich")["id"]
    version = admin.api("post", "imports", city=city, name="Counts", **town_files())["id"]
    work_off()
    dataset = admin.api("get", f"imports/{version}")["dataset"]
    pattern = Dataset.objects.create(
        city_id=city, name="Commute", pattern="commute", synthetic=True
    )
    return people, {"city": city, "version": version, "dataset": dataset, "pattern": pattern.pk}


@pytest.fixture(scope="session")
def founded(django_db_setup, django_db_blocker):
    """The agency is made once, and then rolled back, so that other tests find no trace of it."""
    quick_passwords = override_settings(PASSWORD_HASHERS=QUICK_HASHERS)
    with django_db_blocker.unblock(), quick_passwords, transaction.atomic():
        tables = empty_tables()
        people, ids = found_agency()
        rows = {table: own for table in tables if (own := rows_of(table))}
        transaction.set_rollback(True)
    cookies = {name: person.client.cookies for name, person in people.items()}
    return SimpleNamespace(tables=tables, rows=rows, cookies=cookies, ids=ids)


@pytest.fixture
def agency(founded, db, settings):
    from django.core.cache import cache

    from planner import pool
    from planner.models import User

    cache.clear()
    pool.forget()
    settings.PASSWORD_HASHERS = QUICK_HASHERS
    put_back(founded.rows)
    people = {}
    for user in User.objects.all():
        person = people[user.username] = Person()
        person.user = user
        person.client.cookies = copy.deepcopy(founded.cookies[user.username])
    return SimpleNamespace(**people, **founded.ids, visitor=Person(), tables=founded.tables)
