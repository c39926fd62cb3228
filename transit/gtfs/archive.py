"""Find the feeds in a zip or a folder, however they are nested."""

import shutil
import tempfile
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import IO

from demand.errors import InputError
from demand.limits import MEGABYTE, check_count
from demand.readers.reading import File
from demand.readers.zips import open_member
from transit.gtfs import limits

TABLES = (
    "agency",
    "stops",
    "routes",
    "trips",
    "stop_times",
    "transfers",
    "feed_info",
    "calendar",
    "calendar_dates",
    "frequencies",
    "shapes",
)
# A folder with any of these is a feed, even if it then turns out to lack the others.
MARKS = {"trips", "stop_times"}
SUFFIXES = (".txt", ".csv")
LOOSE_NAME = "The feed"


@dataclass(frozen=True)
class Entry:
    path: PurePosixPath
    size_bytes: int
    open: Callable[[], IO[bytes]]


@dataclass(frozen=True)
class FeedFiles:
    name: str
    tables: dict[str, Entry]


def find_feeds(path: Path, name: str, cleanup: ExitStack) -> list[FeedFiles]:
    """The files stay open until `cleanup` closes them. No name in a zip is ever used on disk."""
    finder = _Finder(name, cleanup)
    if path.is_dir():
        entries = _folder_entries(path)
    else:
        megabytes, limit = path.stat().st_size / MEGABYTE, limits.MAX_FILE_BYTES // MEGABYTE
        check_count(megabytes, limit, "MB", name, limits.MEND)
        with path.open("rb") as stream:
            if stream.read(2) != b"PK":
                raise InputError(
                    f"{name} is not a zip. A GTFS feed is a zip, or a folder, of tables such as "
                    "stops.txt and stop_times.txt."
                )
        entries = finder.zip_entries(cleanup.enter_context(path.open("rb")))
    feeds = list(finder.feeds(entries, name, depth=0))
    if not feeds:
        raise InputError(f"{name} holds no GTFS feed: it has no trips.txt or stop_times.txt.")
    check_count(len(feeds), limits.MAX_FEEDS, "feeds", name, "Keep the ones that you need.")
    return feeds


def loose_tables(files: Sequence[File]) -> list[File]:
    """Those of the files that are the tables of one feed, given one by one. There may be none."""
    texts = [file for file in files if file.name.lower().endswith(SUFFIXES) and file.path.is_file()]
    is_feed = any(PurePosixPath(file.name).stem.strip().lower() in TABLES for file in texts)
    return texts if is_feed else []


def feed_of_tables(tables: Sequence[File], cleanup: ExitStack) -> FeedFiles:
    entries = (
        Entry(PurePosixPath(file.name), file.path.stat().st_size, partial(_open_file, file.path))
        for file in tables
    )
    folders, _ = _Finder(LOOSE_NAME, cleanup).sorted_out(entries, LOOSE_NAME)
    return FeedFiles(LOOSE_NAME, folders[PurePosixPath()])


def _open_file(path: Path) -> IO[bytes]:
    return path.open("rb")


def _folder_entries(folder: Path) -> Iterator[Entry]:
    for path in folder.rglob("*"):
        if path.is_file():
            inside = PurePosixPath(path.relative_to(folder).as_posix())
            yield Entry(inside, path.stat().st_size, partial(_open_file, path))


class _Finder:
    def __init__(self, name: str, cleanup: ExitStack) -> None:
        self.name, self.cleanup = name, cleanup
        self.unpacked_bytes = self.entries_seen = 0

    def zip_entries(self, stream: IO[bytes]) -> Iterator[Entry]:
        archive = self.cleanup.enter_context(zipfile.ZipFile(stream))
        for member in archive.infolist():
            path = PurePosixPath(member.filename.replace("\\", "/"))
            if member.filename and not member.is_dir():
                yield Entry(path, member.file_size, partial(open_member, archive, member))

    def feeds(self, entries: Iterator[Entry], name: str, depth: int) -> Iterator[FeedFiles]:
        folders, zips = self.sorted_out(entries, name)
        found = {folder: tables for folder, tables in folders.items() if MARKS & tables.keys()}
        for folder, tables in found.items():
            is_alone = len(found) == 1 and not zips
            yield FeedFiles(name if is_alone or not folder.name else f"{name}/{folder}", tables)
        for entry in zips:
            if depth == limits.MAX_NESTING:
                raise InputError(f"{self.name} is zips within zips. Unpack it first.")
            copy = self.cleanup.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
            with entry.open() as stream:
                shutil.copyfileobj(stream, copy)
            yield from self.feeds(self.zip_entries(copy), f"{name}/{entry.path}", depth + 1)

    def sorted_out(
        self, entries: Iterator[Entry], name: str
    ) -> tuple[dict[PurePosixPath, dict[str, Entry]], list[Entry]]:
        """The tables by folder, and the zips. Sizes are checked before anything is unpacked."""
        listed = list(islice(entries, limits.MAX_ENTRIES + 1))
        self.entries_seen += len(listed)
        check_count(self.entries_seen, limits.MAX_ENTRIES, "files", self.name, "Is it a feed?")

        folders: dict[PurePosixPath, dict[str, Entry]] = defaultdict(dict)
        zips = []
        for entry in sorted(listed, key=lambda entry: entry.path):
            table, suffix = entry.path.stem.strip().lower(), entry.path.suffix.lower()
            if "__MACOSX" in entry.path.parts or entry.path.name.startswith("."):
                continue
            if suffix == ".zip":
                zips.append(entry)
            elif table in TABLES and suffix in SUFFIXES:
                if twin := folders[entry.path.parent].get(table):
                    raise InputError(f"{name} has both {twin.path} and {entry.path}. Keep one.")
                folders[entry.path.parent][table] = entry
            else:
                continue
            self.unpacked_bytes += entry.size_bytes
        megabytes, limit = self.unpacked_bytes / MEGABYTE, limits.MAX_UNPACKED_BYTES // MEGABYTE
        check_count(megabytes, limit, "MB once unpacked", self.name, limits.MEND)
        return folders, zips
