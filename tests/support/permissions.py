"""The words of the table in tests/planner/test_routes.py, and how one of its rows is tried."""

import copy
from collections import defaultdict
from dataclasses import dataclass, field

from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection, transaction
from django.urls import URLResolver, get_resolver, resolve

PEOPLE = ("admin", "owner", "editor", "reader", "viewer", "outsider", "visitor")
TO_SIGN_IN = "302 to the sign-in page"


class Expect:
    """A status for each person named. `others` is for every other signed-in person."""

    def __init__(self, *, others, visitor=401, **named):
        assert set(named) <= set(PEOPLE)
        self.statuses = dict.fromkeys(PEOPLE, others) | named | {"visitor": visitor}


@dataclass(frozen=True)
class File:
    name: str
    content: bytes


@dataclass
class Route:
    """A path with no leading slash is under /api/v1/. A `{name}` stands for a furnished thing."""

    method: str
    path: str
    body: dict = field(default_factory=dict)
    stores: bool = False

    def __str__(self):
        return f"{self.method.upper()} {self.path}"

    def address(self, things):
        path = self.path if self.path.startswith("/") else f"/api/v1/{self.path}"
        return path.format_map(things)

    def view(self):
        path = self.address(defaultdict(lambda: 1)).partition("?")[0]
        return self.method, resolve(path).view_name


def get(path):
    return Route("get", path)


def post(path, /, *, stores=True, **body):
    return Route("post", path, body, stores)


def patch(path, /, **body):
    return Route("patch", path, body, stores=True)


def delete(path):
    return Route("delete", path, stores=True)


def served_views(resolver=None, namespace=""):
    """The method and name of all that the site serves. A page's methods cannot be listed."""
    for entry in (resolver or get_resolver()).url_patterns:
        if isinstance(entry, URLResolver):
            yield from served_views(entry, f"{entry.namespace}:")
        elif hasattr(entry.callback, "actions"):
            for method in set(entry.callback.actions) - {"head", "put"}:
                yield method, namespace + entry.name
        else:
            yield "post" if entry.name == "sign-out" else "get", namespace + entry.name


def _filled(value, things):
    if isinstance(value, File):
        return SimpleUploadedFile(value.name, value.content)
    if isinstance(value, list):
        return [_filled(item, things) for item in value]
    return value.format_map(things) if isinstance(value, str) else value


class _WriteWatcher:
    """Counts the rows that are changed and not rolled back."""

    def __init__(self):
        self.rows_changed = 0
        self.at_savepoint = {}

    def __call__(self, execute, sql, parameters, many, context):
        result = execute(sql, parameters, many, context)
        if sql.startswith(("INSERT", "UPDATE", "DELETE")):
            self.rows_changed += context["cursor"].rowcount
        elif sql.startswith("SAVEPOINT"):
            self.at_savepoint[sql.split()[-1]] = self.rows_changed
        elif sql.startswith("ROLLBACK TO"):
            self.rows_changed = self.at_savepoint[sql.split()[-1]]
        return result


@transaction.atomic
def attempt(route, client, things):
    """The status, and whether any row changed. Every attempt starts from the same records."""
    send = getattr(client, route.method)
    body = {name: _filled(value, things) for name, value in route.body.items()}
    has_file = any(isinstance(value, File) for value in route.body.values())
    encoding = "multipart" if has_file or route.path.startswith("/") else "json"
    options = {} if route.method == "get" else {"data": body, "format": encoding}

    watcher, cookies = _WriteWatcher(), copy.deepcopy(client.cookies)
    with connection.execute_wrapper(watcher):
        response = send(route.address(things), **options)
    transaction.set_rollback(True)
    client.cookies = cookies

    asked_to_sign_in = response.get("Location", "").startswith("/sign-in/?next=")
    return TO_SIGN_IN if asked_to_sign_in else response.status_code, watcher.rows_changed > 0
