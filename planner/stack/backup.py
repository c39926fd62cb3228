"""Everything stored, as one zip of table copies from a single snapshot.

Unlike a pg_dump, it holds no SQL to run and restores into any PostgreSQL version. It names the
migrations that it was made under, so a later release rebuilds that schema and migrates on.
"""

import json
import os
import shutil
import tempfile
import zipfile
from pathlib import Path
from typing import Any, BinaryIO

import psycopg
from django.core.management import call_command
from django.db import DatabaseError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone
from psycopg import sql

from demand.errors import InputError
from demand.readers.sources import ARCHIVE_ERRORS
from optimizer import __version__
from planner.models import User

FORMAT_VERSION = 2
MANIFEST = "manifest.json"
OWN_TABLES = ("planner_", "auth_", "axes_", "django_")
# Sign-ins and live workers belong to the moment; the migrations are in the manifest.
NOT_KEPT = ("django_session", "django_migrations", "planner_worker")


def _tables() -> list[str]:
    return [name for name in connection.introspection.table_names() if name.startswith(OWN_TABLES)]


def _copy(table: str, columns: list[str], direction: str) -> sql.Composed:
    names = sql.SQL(", ").join(map(sql.Identifier, columns))
    return sql.SQL("COPY {} ({}) " + direction).format(sql.Identifier(table), names)


def back_up(path: Path) -> None:
    """The file appears only when it is whole, and only its owner can read it."""
    if "planner_user" not in _tables():
        raise InputError("There is nothing to back up here. Check --data-dir or DATABASE_URL.")
    try:
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".gridwright-") as folder:
            draft = Path(folder) / "backup"
            with draft.open("wb") as stream:
                draft.chmod(0o600)
                with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
                    _write(archive)
                stream.flush()
                os.fsync(stream.fileno())
            draft.replace(path)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None


@transaction.atomic
def _write(archive: zipfile.ZipFile) -> None:
    tables = {}
    with connection.cursor() as cursor:
        cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        for table in sorted({*_tables()} - {*NOT_KEPT}):
            described = connection.introspection.get_table_description(cursor, table)
            tables[table] = [column.name for column in described]
            with (
                archive.open(table, "w", force_zip64=True) as member,
                cursor.copy(_copy(table, tables[table], "TO STDOUT")) as rows,
            ):
                for block in rows:
                    member.write(block)
    manifest = {
        "format_version": FORMAT_VERSION,
        "version": __version__,
        "made_at": timezone.now().isoformat(),
        "migrations": sorted(MigrationRecorder(connection).applied_migrations()),
        "tables": tables,
    }
    archive.writestr(MANIFEST, json.dumps(manifest, indent=1))


def restore(path: Path, *, overwrite: bool) -> None:
    """All in one transaction, so that a backup which fails halfway changes nothing."""
    try:
        with _open(path) as stream, zipfile.ZipFile(stream) as archive, transaction.atomic():
            manifest = json.loads(archive.read(MANIFEST))
            if damaged := archive.testzip():
                raise zipfile.BadZipFile(f"{damaged} fails its checksum")
            # With no account yet, there is only the example city, which nobody will miss.
            if not overwrite and "planner_user" in _tables() and User.objects.exists():
                raise InputError(
                    "This installation already holds data, so nothing was restored. "
                    "Add --force to replace all of it."
                )
            _rebuild_schema(manifest, path)
            _load(archive, manifest["tables"])
            call_command("migrate", verbosity=0)
    except (*ARCHIVE_ERRORS, LookupError, TypeError, DatabaseError, psycopg.Error) as error:
        reason = " ".join(str(error).split())[:200]
        raise InputError(f"{_blame(error, path)}, so nothing was changed ({reason}).") from None


def _open(path: Path) -> BinaryIO:
    try:
        return path.open("rb")
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the path.") from None
    except PermissionError:
        raise InputError(
            f"This account may not read {path}, so nothing was changed. A backup is private to "
            "whoever made or copied it: give it to the account that runs Gridwright, with chown."
        ) from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None


def _blame(error: Exception, path: Path) -> str:
    """Someone who is told that a sound backup is damaged may throw it away."""
    cause = error.__cause__ if isinstance(error, DatabaseError) else error
    if isinstance(cause, psycopg.OperationalError | psycopg.errors.InsufficientPrivilege):
        return f"The database could not take {path}"
    return f"{path} is damaged or is not a Gridwright backup"


def _rebuild_schema(manifest: dict[str, Any], path: Path) -> None:
    # They are listed in order, so this keeps the last of each app.
    targets = list(dict(manifest["migrations"]).items())
    known = MigrationExecutor(connection).loader.graph.nodes
    if manifest["format_version"] > FORMAT_VERSION or any(key not in known for key in targets):
        raise InputError(f"{path} is from Gridwright {manifest['version']}. Upgrade to restore it.")
    with connection.cursor() as cursor:
        for table in _tables():
            cursor.execute(f"DROP TABLE {connection.ops.quote_name(table)} CASCADE")
    MigrationExecutor(connection).migrate(targets)


def _load(archive: zipfile.ZipFile, tables: dict[str, list[str]]) -> None:
    with connection.cursor() as cursor:
        cursor.execute("SET CONSTRAINTS ALL DEFERRED")
        for table in sorted({*_tables()} - {*NOT_KEPT}):
            with (
                archive.open(table) as member,
                cursor.copy(_copy(table, tables[table], "FROM STDIN")) as rows,
            ):
                shutil.copyfileobj(member, rows)
            if "id" in tables[table]:
                cursor.execute(
                    "SELECT setval(pg_get_serial_sequence(%s, 'id'), coalesce(max(id), 0) + 1, "
                    f"false) FROM {connection.ops.quote_name(table)}",
                    [table],
                )
    # References are checked now, because a migration cannot alter a table with checks pending.
    connection.check_constraints()
