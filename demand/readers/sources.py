"""Tell what a file is from its content, and unpack gzip and zip within the size limits."""

import gzip
import lzma
import re
import shutil
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from demand import limits
from demand.errors import InputError
from demand.readers import formats
from demand.readers.context import Context
from demand.readers.zips import open_member

SIGNATURES = {
    b"\x1f\x8b": "gzip",
    b"PK": "zip",
    b"PAR1": "parquet",
    b"\x89HDF\r\n": "omx",
    b"SQLite format 3\x00": "geopackage",
    b"\x00\x00\x27\x0a": "shapefile",
    b"\xd0\xcf\x11\xe0": "workbook",
}
DATA_SUFFIXES = {
    ".csv", ".tsv", ".tab", ".txt", ".dat", ".gz", ".xlsx", ".xls", ".parquet", ".omx",
    ".shp", ".gpkg", ".geojson", ".json", ".jsonl", ".ndjson", ".ods", ".kml", ".kmz",
    ".geoparquet", ".mtx", ".fma", ".att", ".in", ".tntp",
}  # fmt: skip
DOCUMENT_NAMES = ("readme", "licen", "metadata")
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
MAX_NESTING = 3
HEAD_BYTES = 16_384
ODS_TYPE = b"application/vnd.oasis.opendocument.spreadsheet"
ARCHIVE_ERRORS = (
    zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, lzma.LZMAError, EOFError, OSError,
    NotImplementedError, RuntimeError, ValueError,
)  # fmt: skip


@dataclass(frozen=True)
class Source:
    """A file ready to be read. `name` is what its owner calls it."""

    name: str
    path: Path
    kind: str


@dataclass(frozen=True)
class OtherKinds:
    """Formats that only some readers take: how each kind starts, and their suffixes in a zip."""

    starts: Mapping[str, bytes] = field(default_factory=dict)
    suffixes: tuple[str, ...] = ()


NO_OTHERS = OtherKinds()


def open_source(
    path: Path, name: str, option: str, context: Context, others: OtherKinds = NO_OTHERS
) -> Source:
    """`option` is the reading option that picks among several files in a zip."""
    try:
        limits.check_size(path.stat().st_size, limits.MAX_FILE_BYTES, name)
        kind = _kind(path, name, others)
    except OSError as error:
        raise InputError(f"{name} cannot be opened: {error.strerror}. Check the path.") from None
    if kind == "shapefile":
        return _loose_shapefile(path, name, context)

    unpacker = _Unpacker(name, context, others.suffixes)
    try:
        for _ in range(MAX_NESTING):
            if kind == "gzip":
                path = unpacker.gunzip(path)
            elif kind == "zip":
                with zipfile.ZipFile(path) as archive:
                    unpacker.check(
                        sum(m.file_size for m in archive.infolist()), path.stat().st_size
                    )
                    if _is_workbook(archive):
                        return Source(name, path, "workbook")
                    if getattr(context.options, option) is None:
                        formats.refuse_foreign_archive(archive.namelist(), name)
                    path = unpacker.extract(archive, option)
            else:
                return Source(name, path, kind)
            kind = _kind(path, name, others)
    except ARCHIVE_ERRORS as error:
        raise InputError(
            f"{name} is a damaged or locked archive ({error}). Download or pack it again."
        ) from None
    raise InputError(f"{name} is archives within archives. Unpack it first.")


def _kind(path: Path, name: str, others: OtherKinds) -> str:
    with path.open("rb") as stream:
        head = stream.read(HEAD_BYTES)
    if not head:
        raise InputError(f"{name} is empty.")
    for signature, kind in SIGNATURES.items():
        # A table may well begin with a column called PK.
        if head.startswith(signature) and (kind != "zip" or head[2:4] in (b"\3\4", b"\5\6")):
            return kind
    for kind, start in others.starts.items():
        if re.match(start, head, re.DOTALL):
            return kind
    return formats.text_kind(head, name)


def _is_workbook(archive: zipfile.ZipFile) -> bool:
    members = archive.namelist()
    if "content.xml" not in members:
        return "xl/workbook.xml" in members
    if "mimetype" not in members:
        return True
    with archive.open("mimetype") as stream:
        return stream.read(len(ODS_TYPE)) == ODS_TYPE


def _loose_shapefile(path: Path, name: str, context: Context) -> Source:
    target = context.scratch(".shp")
    for sibling in path.parent.iterdir():
        if sibling.stem == path.stem and sibling.suffix.lower() in SHAPEFILE_PARTS:
            context.borrow(sibling, target.with_suffix(sibling.suffix.lower()))
    return Source(name, target, "shapefile")


@dataclass(frozen=True)
class _Unpacker:
    name: str
    context: Context
    other_suffixes: tuple[str, ...]

    def check(self, size_bytes: int, packed_bytes: int) -> None:
        allowed = max(limits.UNPACK_RATIO_FROM_BYTES, limits.MAX_UNPACK_RATIO * packed_bytes)
        allowed = min(allowed, limits.MAX_UNPACKED_BYTES)
        limits.check_size(size_bytes, allowed, self.name, "once unpacked")

    def gunzip(self, path: Path) -> Path:
        """A gzip file does not state its full size, so it is watched as it grows."""
        target = self.context.scratch()
        with path.open("rb") as packed, gzip.open(packed) as stream, target.open("wb") as output:
            while chunk := stream.read(limits.MEGABYTE):
                output.write(chunk)
                self.check(output.tell(), packed.tell())
        return target

    def extract(self, archive: zipfile.ZipFile, option: str) -> Path:
        members = {PurePosixPath(name.replace("\\", "/")): name for name in archive.namelist()}
        data = [str(path) for path in members if _is_data(path, self.other_suffixes)]
        if not data:
            raise InputError(f"{self.name} holds no table or map file, such as .csv or .shp.")
        chosen = PurePosixPath(
            data[0]
            if len(data) == 1
            else self.context.choose_one(option, data, self.name, "data files")
        )
        is_shapefile = chosen.suffix.lower() == ".shp"
        target = self.context.scratch(".shp" if is_shapefile else "")
        for path, member in members.items():
            same_stem = (path.parent, path.stem) == (chosen.parent, chosen.stem)
            is_part = is_shapefile and same_stem and path.suffix.lower() in SHAPEFILE_PARTS
            if is_part or path == chosen:
                copy = target.with_suffix(path.suffix.lower() if is_part else "")
                with open_member(archive, member) as stream, copy.open("wb") as output:
                    shutil.copyfileobj(stream, output)
        return target


def _is_data(path: PurePosixPath, other_suffixes: tuple[str, ...]) -> bool:
    clutter = "__MACOSX" in path.parts or path.name.lower().startswith((".", *DOCUMENT_NAMES))
    return path.suffix.lower() in {*DATA_SUFFIXES, *other_suffixes} and not clutter
