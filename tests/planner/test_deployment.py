"""The Docker files, and their own commands and settings run without Docker."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from psycopg.conninfo import conninfo_to_dict

from demand.errors import InputError
from planner.environment import libpq_keywords
from tests.support.needs import need
from tests.support.suite import (
    ROOT,
    Client,
    Redis,
    environment,
    external_stack,
    gridwright,
    wait_for,
)
from tests.support.tiers import slow_cases

COMPOSE = ROOT / "docker" / "compose.yaml"
SERVICES = yaml.safe_load(COMPOSE.read_text())["services"]
# The example's lines for HTTPS, with their comment marks taken off.
HTTPS = dict(re.findall(r"# (GRIDWRIGHT_\w+)=(\S+)", (ROOT / "docker" / "env.example").read_text()))


def test_the_compose_file_follows_its_specification():
    program = shutil.which("check-jsonschema", path=Path(sys.executable).parent)
    done = subprocess.run(
        [program, "--builtin-schema", "vendor.compose-spec", COMPOSE], capture_output=True
    )
    assert done.returncode == 0, done.stdout


@pytest.mark.slow
def test_the_deployment_check_is_clean_under_production_settings(tmp_path):
    env = environment(GRIDWRIGHT_DATA_DIR=str(tmp_path), **HTTPS)
    done = gridwright("manage", "check", "--deploy", "--fail-level", "WARNING", env=env)
    assert done.returncode == 0, done.stderr


def test_the_containers_commands_serve_and_solve_behind_a_proxy(tmp_path):
    need(Redis.program, "Redis")
    program, verb, *flags = SERVICES["web"]["command"]
    assert (program, verb) == ("gridwright", "serve")
    # Only where it listens differs: on loopback, at a free port.
    flags = [
        flag.replace("0.0.0.0", "127.0.0.1") for flag in flags if flag not in ("--port", "8000")
    ]
    with external_stack(tmp_path, *flags, **HTTPS) as suite:

        def healthy(service):
            program, *words = SERVICES[service]["healthcheck"]["test"][1:]
            if program == "gridwright":
                return suite.gridwright(*words).returncode == 0
            words = [word.replace("8000", str(suite.port)) for word in words]
            return subprocess.run([sys.executable, *words], capture_output=True).returncode == 0

        assert not healthy("web")
        assert not healthy("worker")
        assert "FAIL  worker" in suite.gridwright("doctor").stdout
        # A worker has a folder of its own, and so a secret key of its own.
        suite.env["GRIDWRIGHT_DATA_DIR"] = str(tmp_path / "another machine")
        suite.spawn(*SERVICES["worker"]["command"][1:])
        wait_for(lambda: healthy("web") and healthy("worker"))
        assert suite.gridwright("doctor").returncode == 0

        assert "https://plans.example.org/welcome/" in suite.output()
        client = Client(suite.url)
        plain = client.session.get(f"{suite.url}/sign-in/", allow_redirects=False)
        assert (plain.status_code, plain.headers["Location"][:6]) == (301, "https:")
        client.session.headers.update({"X-Forwarded-Proto": "https", "Host": "plans.example.org"})
        page = client.session.get(f"{suite.url}/sign-in/", allow_redirects=False)
        assert "Secure" in page.headers["Set-Cookie"]
        assert "Strict-Transport-Security" in page.headers

        account = {"username": "admin", "password": "a long test password"}
        client.post("auth/redeem", token=suite.setup_url.split("/")[-2], **account)
        client.session.headers["Authorization"] = (
            f"Bearer {client.post('auth/token', **account)['token']}"
        )
        run = client.run()
        assert run["outcome"] == "optimal"
        wait_for(lambda: f"job={run['id']} Ended as done" in suite.output())


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://me:p%40ss%20word@127.0.0.1:1/plans?sslmode=require",
        *slow_cases(
            "postgresql:///plans",
            "postgresql://127.0.0.1/plans",
            "postgresql://me@/plans",
            "postgresql://?service=plans",
        ),
    ],
)
def test_the_queue_is_given_the_database_url_with_nothing_lost_or_added(tmp_path, url):
    show = """
import pgmq, planner.jobs.broker
from planner.settings import CELERY_BROKER_TRANSPORT_OPTIONS as options
print(pgmq.base.PGMQConfig(conn_string=options["conn_string"]).dsn)
"""
    env = environment(
        GRIDWRIGHT_DATA_DIR=str(tmp_path),
        DATABASE_URL=url,
        DJANGO_SETTINGS_MODULE="planner.settings",
    )
    program = "import django; django.setup()" + show
    dsn = subprocess.check_output([sys.executable, "-c", program], env=env, text=True)
    assert conninfo_to_dict(dsn) == conninfo_to_dict(url)


def test_a_database_url_that_names_no_database_is_refused():
    with pytest.raises(InputError, match="must be like"):
        libpq_keywords("postgresql://me@127.0.0.1:1")


def test_compose_only_supplies_defaults_for_what_the_env_file_leaves_out():
    for service in ("web", "worker"):
        for name, value in SERVICES[service]["environment"].items():
            assert re.fullmatch(rf"\$\{{{name}:?-.+\}}", value)


def test_every_setting_is_on_the_settings_page():
    source = "".join(
        (ROOT / "planner" / name).read_text() for name in ("settings.py", "environment.py")
    )
    read = set(re.findall(r'(?:text|whole_number|one_of)\(\s*"([A-Z_]+)"', source))
    assert read == set(
        re.findall(r"`GRIDWRIGHT_([A-Z_]+)` \|", (ROOT / "docs/reference/settings.md").read_text())
    )
