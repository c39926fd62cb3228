"""Give a command a database: the external one, the running embedded one, or one for the while."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from demand.errors import InputError
from planner import environment
from planner.stack import postgres
from planner.stack.postgres import EmbeddedPostgres

ATTACH_TIMEOUT_S = 30
# Any number will do, as long as every Gridwright process uses the same one.
MIGRATION_LOCK = 471_100


@contextmanager
def database(*, exclusive: bool = False) -> Iterator[EmbeddedPostgres | None]:
    """Yields the embedded server if this process started it. Sets DATABASE_URL for children."""
    if os.environ.get("DATABASE_URL"):
        yield None
        return
    if sys.platform == "win32":
        raise InputError(postgres.UNSUPPORTED)
    import fcntl

    data_dir = environment.data_dir()
    # The system drops the lock when its holder dies, so it can never go stale.
    with (data_dir / "lock").open("a") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            server = EmbeddedPostgres(data_dir)
        except BlockingIOError:
            if exclusive:
                raise InputError(
                    f"Gridwright is already running on {data_dir}. Use that one, stop it first, "
                    "or choose another folder with --data-dir."
                ) from None
            server = None
        try:
            if server:
                server.prepare()
                server.start()
            deadline = time.monotonic() + ATTACH_TIMEOUT_S
            while not postgres.is_ready(data_dir) and time.monotonic() < deadline:
                time.sleep(0.1)
            os.environ["DATABASE_URL"] = postgres.running_url(data_dir)
            yield server
        finally:
            os.environ.pop("DATABASE_URL", None)
            if server:
                server.stop()


def set_up_django() -> None:
    import django

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "planner.settings")
    django.setup()


def connect() -> None:
    from django.db import OperationalError, connection

    set_up_django()
    try:
        connection.ensure_connection()
    except OperationalError as error:
        reason = " ".join(str(error).split())
        raise InputError(f"The database does not answer. Check DATABASE_URL. ({reason})") from None


def upgrade() -> None:
    """Bring the database to this version. Web servers that start together take turns."""
    from django.core.management import call_command
    from django.db import connection
    from django.db.migrations.loader import MigrationLoader

    from planner.jobs import broker
    from planner.stack.examples import add_examples

    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [MIGRATION_LOCK])
        loader = MigrationLoader(connection)
        if any(
            key[0] == "planner" for key in {*loader.applied_migrations} - {*loader.disk_migrations}
        ):
            raise InputError("This database was used by a newer Gridwright. Upgrade to open it.")
        call_command("migrate", verbosity=0)
        broker.install()
        add_examples()
        cursor.execute("SELECT pg_advisory_unlock(%s)", [MIGRATION_LOCK])
