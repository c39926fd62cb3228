import gc
import os
import shutil
import tempfile
from pathlib import Path

import django.conf
import pytest
from hypothesis import HealthCheck, settings

from planner.stack import postgres
from tests.support.suite import UNHURRIED_PREVIEW_S, environment, shared_folder

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# By default, a fifteenth of the time goes on looking for garbage among the libraries' objects.
gc.set_threshold(50_000, 20, 20)

SAMPLE_DATA = os.environ.get("GRIDWRIGHT_SAMPLE_DATA")

pytest_plugins = ["tests.support.agency", "tests.support.tiers"]


def pytest_configure(config):
    """The tests get a data folder of their own, whatever the shell's settings point at."""
    folder = tempfile.mkdtemp(prefix="gridwright-tests-")
    config.add_cleanup(lambda: shutil.rmtree(folder, ignore_errors=True))
    shared_folder()
    own = environment(
        GRIDWRIGHT_DATA_DIR=folder,
        DJANGO_SETTINGS_MODULE="planner.settings",
        DJANGO_ALLOW_ASYNC_UNSAFE="1",
        # No worker listens to this process, and a queue that is not there takes seconds to refuse.
        CELERY_BROKER_URL="memory://",
        GRIDWRIGHT_PREVIEW_SECONDS=UNHURRIED_PREVIEW_S,
        # The cores are shared out among test processes already.
        OPENBLAS_NUM_THREADS="1",
        # Parallel test processes inherit this environment.
        GRIDWRIGHT_SAMPLE_DATA=SAMPLE_DATA or "",
    )
    os.environ.clear()
    os.environ.update(own)
    django.setup()
    # Otherwise every test client lists all the static files before its first request.
    django.conf.settings.WHITENOISE_AUTOREFRESH = True


@pytest.fixture(scope="session")
def django_db_modify_db_settings():
    """A real PostgreSQL, started when the first test asks for a database."""
    server = postgres.EmbeddedPostgres(Path(os.environ["GRIDWRIGHT_DATA_DIR"]))
    try:
        server.prepare()
        server.start()
        django.conf.settings.DATABASES["default"]["HOST"] = str(server.run_dir / "socket")
        yield
    finally:
        server.stop()


@pytest.fixture(scope="session")
def sample_data():
    if not SAMPLE_DATA:
        pytest.skip("set GRIDWRIGHT_SAMPLE_DATA to the folder of real files: see docs/testing.md")
    return Path(SAMPLE_DATA)
