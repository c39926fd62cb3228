"""The commands that run and look after an installation."""

import contextlib
import os
import socket
import sys
from argparse import Namespace

from demand.errors import InputError
from planner import environment
from planner.cli import DONE
from planner.stack import launcher, postgres
from planner.stack.database import connect, database, set_up_django

UNWELL = 1
WINDOWS = sys.platform == "win32"
NEED_NO_DATABASE = ("help", "--help", "-h", "version", "--version", "check", "spectacular")
NO_WORKERS_ON_WINDOWS = (
    "The embedded database and the workers do not run on Windows itself. Run Gridwright in WSL or "
    "Docker, as docs/run-it-for-an-agency.md describes. The commands solve, inspect and study "
    "need neither."
)


def serve(options: Namespace) -> int:
    if WINDOWS and not options.no_worker:
        raise InputError(NO_WORKERS_ON_WINDOWS)
    launcher.serve(options.host, options.port, with_worker=not options.no_worker)
    return DONE


def worker(options: Namespace) -> int:
    if WINDOWS:
        raise InputError(NO_WORKERS_ON_WINDOWS)
    if not os.environ.get("DATABASE_URL") and not postgres.is_ready(environment.data_dir()):
        raise InputError("There is no database to work for. Set DATABASE_URL, or start serve.")
    if options.check:
        connect()
        from planner.models import Worker

        here = Worker.alive().filter(name__startswith=f"{socket.gethostname()}:")
        return DONE if here.exists() else UNWELL
    launcher.work()
    return DONE


def doctor(options: Namespace) -> int:
    set_up_django()
    from planner.stack.doctor import examine

    return DONE if examine(print) else UNWELL


def backup(options: Namespace) -> int:
    if not os.environ.get("DATABASE_URL") and not (environment.data_dir() / "postgres").exists():
        raise InputError(f"There is nothing to back up in {environment.data_dir()}.")
    with database():
        connect()
        from planner.stack.backup import back_up

        back_up(options.file)
    print(f"Backed up to {options.file}")
    return DONE


def restore(options: Namespace) -> int:
    with database():
        connect()
        from planner.stack import backup

        backup.restore(options.file, overwrite=options.force)
    print(f"Restored from {options.file}")
    return DONE


def manage(options: Namespace) -> int:
    from django.core.management import execute_from_command_line

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "planner.settings")
    words = options.words or ["help"]
    with contextlib.nullcontext() if words[0] in NEED_NO_DATABASE else database():
        execute_from_command_line(["manage.py", *words])
    return DONE
