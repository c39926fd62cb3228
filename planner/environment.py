"""Read the settings from the environment. docs/reference/settings.md lists them all."""

import contextlib
import os
import secrets
import tempfile
from collections.abc import Collection
from pathlib import Path
from urllib.parse import urlsplit

import psycopg
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from demand.errors import InputError

PREFIX = "GRIDWRIGHT_"


def text(name: str, default: str = "") -> str:
    return os.environ.get(PREFIX + name, default).strip()


def whole_number(name: str, default: int, least: int = 1) -> int:
    value = text(name) or str(default)
    if not value.isdecimal() or int(value) < least:
        wanted = "a whole number above zero" if least else "a whole number"
        raise InputError(f'{PREFIX}{name} must be {wanted}, not "{value}".')
    return int(value)


def one_of(name: str, default: str, known: Collection[str]) -> str:
    value = text(name) or default
    if value not in known:
        raise InputError(f'{PREFIX}{name} must be like "{default}", not "{value}".')
    return value


def libpq_keywords(url: str) -> str:
    """The error leaves the URL out, since it holds a password."""
    with contextlib.suppress(psycopg.Error, ValueError):
        if url.startswith(("postgres://", "postgresql://")) and urlsplit(url).port != 0:
            keywords = conninfo_to_dict(url)
            if "dbname" in keywords or "service" in keywords:
                return make_conninfo("", **keywords)
    raise InputError(
        "DATABASE_URL must be like postgresql://user:password@host:5432/name, with any "
        "punctuation in the password percent-encoded."
    )


def data_dir() -> Path:
    shared = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")
    folder = Path(text("DATA_DIR") or shared / "gridwright").expanduser().resolve()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"The data folder {folder} cannot be made: {error.strerror}. Give --data-dir."
        ) from None
    return folder


def secret_key() -> str:
    """Made on first use and kept in the data folder, so that no two installations share one."""
    if given := text("SECRET_KEY"):
        return given
    path = data_dir() / "secret-key"
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft:
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            # A link appears whole or not at all, so two first starts agree on one key.
            with contextlib.suppress(FileExistsError):
                os.link(draft.name, path)
    return path.read_text()
