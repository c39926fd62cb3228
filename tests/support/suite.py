"""A real installation in its own folder, and a client for its API. Benchmarks use it too."""

import atexit
import contextlib
import fcntl
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from functools import cache
from pathlib import Path

import psutil
import psycopg
import requests

from planner.stack import postgres

ROOT = Path(__file__).resolve().parents[2]
COMMAND = [sys.executable, "-m", "planner"]
PASSWORD = "a long test password"
# A first preview may have to compile the riding engine, on a machine that is busy with other tests.
UNHURRIED_PREVIEW_S = "300"
SHARED_FOLDER = "TESTS_SHARED_FOLDER"
EXAMPLE = "WHERE owner_id IS NULL AND finished_at IS NULL"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_for(condition, timeout_s=300):
    """The first true value of `condition`. The timeout only keeps a hang from lasting for ever."""
    deadline = time.monotonic() + timeout_s
    while not (found := condition()):
        assert time.monotonic() < deadline, f"still waiting after {timeout_s} s"
        time.sleep(0.05)
    return found


def environment(**settings):
    """None of the caller's own settings, so no test can reach a real database or tile server."""
    own = ("GRIDWRIGHT_", "DATABASE_URL", "CELERY_", "DJANGO_")
    kept = {name: value for name, value in os.environ.items() if not name.startswith(own)}
    # The tests start hundreds of processes, and each would compile the project anew.
    kept.pop("PYTHONDONTWRITEBYTECODE", None)
    return kept | {"PYTHONPATH": str(ROOT), "GRIDWRIGHT_TILE_URL": ""} | settings


def gridwright(*arguments, env=None, **options):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(
        command, env=env or environment(), capture_output=True, text=True, timeout=600, **options
    )


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Client:
    def __init__(self, url, token=None, authority=None):
        self.url, self.token = url, token
        self.session = requests.Session()
        self.session.trust_env, self.session.verify = False, authority or True
        if token:
            self.session.headers["Authorization"] = f"Bearer {token}"

    def request(self, method, path, **options):
        return self.session.request(method, f"{self.url}/api/v1/{path}/", timeout=300, **options)

    def call(self, method, path, **options):
        response = self.request(method, path, **options)
        assert response.ok, f"{method} {path}: {response.status_code} {response.text[:500]}"
        return response.json() if response.content else None

    def get(self, path, **query):
        return self.call("GET", path, params=query)

    def post(self, path, /, **body):
        return self.call("POST", path, json=body)

    def finished(self, path, timeout_s=300):
        wait_for(lambda: self.get(f"{path}/state")["finished"], timeout_s)
        return self.get(path)

    def upload(self, city, flows, zones=None, **fields):
        paths = {"flows": flows, "zones": zones}
        files = {role: (path.name, path.read_bytes()) for role, path in paths.items() if path}
        started = self.call("POST", "imports", data={"city": city, **fields}, files=files)
        return self.finished(f"imports/{started['id']}")

    def pattern(self, name="monocentric"):
        return next(d["id"] for d in self.get("datasets")["results"] if d["pattern"] == name)

    def start_run(self, dataset=None, name="A scenario", **inputs):
        dataset = dataset or self.pattern()
        scenario = self.post("scenarios", name=name, dataset=dataset, inputs=inputs)
        return self.post("runs", scenario=scenario["id"])["id"]

    def run(self, *arguments, **inputs):
        return self.finished(f"runs/{self.start_run(*arguments, **inputs)}")


class Suite:
    """`gridwright serve`, and any separate workers. It ends only processes that it started.

    Planning the example city takes a minute, so that run is cancelled unless `plans_example`.
    """

    def __init__(self, folder, *flags, command=COMMAND, plans_example=False, **settings):
        self.plans_example = plans_example
        self.folder, self.flags, self.command = Path(folder), flags, command
        self.folder.mkdir(exist_ok=True)
        self.data_dir = self.folder / "data folder"
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        # The file of the certificate to trust, where `url` is changed to that of an HTTPS proxy.
        self.authority = None
        defaults = {
            "GRIDWRIGHT_DATA_DIR": str(self.data_dir),
            "GRIDWRIGHT_WORKER_SLOTS": "1",
            # Or the tests that run beside this one would starve its worker.
            "GRIDWRIGHT_WORKER_NICENESS": "0",
            "GRIDWRIGHT_PREVIEW_SECONDS": UNHURRIED_PREVIEW_S,
            "GRIDWRIGHT_ACCOUNT_REQUESTS_PER_MINUTE": "10000",
            "GRIDWRIGHT_TOKEN_REQUESTS_PER_MINUTE": "1000000",
        }
        self.env = environment(**defaults | settings)
        self.log = self.folder / "serve.log"
        self.started, self.seen = [], set()

    def __enter__(self):
        try:
            self.start()
        except BaseException:
            self.close()
            raise
        return self

    def __exit__(self, *_):
        self.close()

    def spawn(self, *arguments):
        with self.log.open("ab") as log:
            command = [*self.command, *arguments]
            process = subprocess.Popen(
                command, env=self.env, cwd=self.folder, stdout=log, stderr=log
            )
        self.started.append(process)
        return process

    def start(self):
        before = self.output().count("is running at")
        self.launcher = self.spawn("serve", "--port", str(self.port), *self.flags)
        wait_for(lambda: self.output().count("is running at") > before or self.launcher.poll())
        assert self.launcher.poll() is None, self.output()
        if "Adding the example city" in self.output() and not (before or self.plans_example):
            self.sql(f"UPDATE planner_job SET status = 'cancelled', finished_at = now() {EXAMPLE}")

    def await_example(self):
        wait_for(lambda: not self.sql(f"SELECT 1 FROM planner_job {EXAMPLE}"), 800)

    def output(self):
        return self.log.read_text() if self.log.exists() else ""

    def processes(self):
        """All that it has started and that still lives, orphans included."""
        for process in self.started:
            if process.poll() is None:
                with contextlib.suppress(psutil.NoSuchProcess):
                    own = psutil.Process(process.pid)
                    self.seen |= {own, *own.children(recursive=True)}
        return [process for process in self.seen if is_alive(process)]

    def stop(self):
        self.processes()
        for process in reversed(self.started):
            process.terminate()
            process.wait(60)

    def close(self):
        try:
            self.stop()
        finally:
            for process in self.processes():
                with contextlib.suppress(psutil.NoSuchProcess):
                    process.kill()

    def gridwright(self, *arguments):
        return gridwright(*arguments, env=self.env)

    def sql(self, query, *values):
        url = self.env.get("DATABASE_URL") or postgres.running_url(self.data_dir)
        with psycopg.connect(url, autocommit=True) as connection:
            cursor = connection.execute(query, values)
            return cursor.fetchall() if cursor.description else None

    def client(self, token=None):
        return Client(self.url, token, self.authority)

    def health(self):
        with contextlib.suppress(requests.ConnectionError):
            return self.client().session.get(f"{self.url}/healthz", timeout=30).status_code

    @property
    def setup_url(self):
        return self.url + re.findall(r"/welcome/\S+", self.output())[-1]

    def sign_in(self, username):
        token = self.client().post("auth/token", username=username, password=PASSWORD)["token"]
        return self.client(token)

    def join(self, url, username):
        self.client().post(
            "auth/redeem", token=url.split("/")[-2], username=username, password=PASSWORD
        )
        return self.sign_in(username)

    def make_admin(self):
        self.admin = self.join(self.setup_url, "admin")
        return self.admin

    def add_user(self, username, role="planner"):
        return self.join(self.admin.post("invitations", role=role)["url"], username)


@cache
def shared_folder():
    """One for all the processes of a test run, since they inherit its name from the first."""
    if SHARED_FOLDER not in os.environ:
        os.environ[SHARED_FOLDER] = tempfile.mkdtemp(prefix="gridwright-prepared-")
        atexit.register(shutil.rmtree, os.environ[SHARED_FOLDER], ignore_errors=True)
    return Path(os.environ[SHARED_FOLDER])


def _first_start(with_example):
    """The data folder of an installation that has been started once, and has no admin yet."""
    name, flags = ("planned", []) if with_example else ("bare", ["--no-worker"])
    finished = shared_folder() / name
    with (shared_folder() / f"{name}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not finished.exists():
            with tempfile.TemporaryDirectory() as folder:
                with Suite(folder, *flags, plans_example=with_example) as suite:
                    suite.await_example()
                suite.data_dir.rename(finished)
    return finished


def prepared(folder, *flags, with_example=False, **settings):
    """A suite that is spared making its database. `with_example` has that city's run finished."""
    suite = Suite(folder, *flags, **settings)
    shutil.copytree(_first_start(with_example), suite.data_dir)
    return suite


class Redis:
    """On loopback, and with nothing saved, so that a restart also empties it."""

    program = shutil.which("redis-server")

    def __init__(self, folder):
        self.folder, self.port = folder, free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"

    def start(self):
        options = ["--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]
        self.process = subprocess.Popen(
            [self.program, *options], cwd=self.folder, stdout=subprocess.DEVNULL
        )
        wait_for(self.answers)

    def answers(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def empty(self):
        import redis

        with redis.Redis.from_url(self.url) as client:
            client.flushall()

    def stop(self):
        self.process.kill()
        self.process.wait()


@contextlib.contextmanager
def external_stack(folder, *flags, **settings):
    """As in production: a web server, PostgreSQL and Redis apart. Workers are the caller's."""
    database_dir = Path(folder) / "database"
    database_dir.mkdir()
    with contextlib.ExitStack() as cleanup:
        database, broker = postgres.EmbeddedPostgres(database_dir), Redis(folder)
        cleanup.callback(database.stop)
        database.prepare()
        database.start()
        broker.start()
        cleanup.callback(broker.stop)
        urls = {"DATABASE_URL": postgres.running_url(database_dir), "CELERY_BROKER_URL": broker.url}
        suite = Suite(folder, *(flags or ["--no-worker"]), **urls | settings)
        suite.database, suite.broker = database, broker
        yield cleanup.enter_context(suite)
