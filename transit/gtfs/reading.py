"""The one way in for feeds, shared by the browser, the API and the command line."""

import csv
import tempfile
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from pathlib import Path

import duckdb

from demand.errors import InputError
from demand.readers.reading import File
from demand.readers.sources import ARCHIVE_ERRORS
from transit.gtfs.archive import FeedFiles, feed_of_tables, find_feeds, loose_tables
from transit.gtfs.assembly import feed_of
from transit.gtfs.feed import Feed
from transit.gtfs.tables import Tables

Progress = Callable[[float, str], None]


def read_feeds(
    files: Sequence[File],
    encoding: str | None = None,
    progress: Progress = lambda share, step: None,
) -> tuple[Feed, ...]:
    """`encoding` is for tables that are not Unicode. Each file may hold several feeds.

    Tables that are given one by one make one feed together.
    """
    feeds, tables = [], loose_tables(files)
    files = [file for file in files if file not in tables[1:]]
    for number, file in enumerate(files):
        if not file.path.exists():
            raise InputError(f"{file.name} cannot be opened: it does not exist. Check the path.")
        try:
            with ExitStack() as cleanup:
                if file in tables:
                    found = [feed_of_tables(tables, cleanup)]
                else:
                    found = find_feeds(file.path, file.name, cleanup)
                for index, feed_files in enumerate(found):
                    share = (number + index / len(found)) / len(files)
                    progress(0.05 + 0.8 * share, f"Reading {feed_files.name}"[:100])
                    feeds.append(_read_one(feed_files, encoding))
        except PermissionError as error:
            raise InputError(f"{file.name} cannot be opened: {error.strerror}.") from None
        except (*ARCHIVE_ERRORS, duckdb.Error, csv.Error) as error:
            reason = (str(error).splitlines() or ["it ends too soon"])[0][:200]
            raise InputError(
                f"{file.name} is damaged or locked ({reason}). Download or pack it again."
            ) from None
    return tuple(feeds)


def _read_one(files: FeedFiles, encoding: str | None) -> Feed:
    with (
        tempfile.TemporaryDirectory(prefix="gridwright-") as folder,
        closing(Tables(files, Path(folder), encoding)) as tables,
    ):
        return feed_of(tables)
