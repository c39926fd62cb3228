"""Keep uploaded files in the database, in chunks, so that none has to fit in memory."""

import string
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.core.files import File as DjangoFile

from demand import limits
from demand.readers.reading import File
from planner.models import Job, Upload, UploadChunk

CHUNK_BYTES = 8 * limits.MEGABYTE
FILES = "files"


def role_of(field: str, number: int) -> str:
    """What a file is stored as, from the field that it was sent in: flows, flows2, or file01."""
    if field == FILES:
        return f"file{number:02d}"
    return f"{field}{number if number > 1 else ''}"


def by_field(version: Job) -> dict[str, list[Upload]]:
    """The files of each field, in the order in which they were sent."""
    found: dict[str, list[Upload]] = {}
    for upload in sorted(version.uploads.all(), key=lambda upload: upload.pk):
        stem = upload.role.rstrip(string.digits)
        found.setdefault(FILES if stem == "file" else stem, []).append(upload)
    return found


def store(version: Job, role: str, file: DjangoFile) -> None:
    name = Path(file.name or role).name
    limits.check_size(file.size, limits.MAX_FILE_BYTES, name)
    upload = Upload.objects.create(version=version, role=role, name=name, size_bytes=file.size)
    for data in file.chunks(CHUNK_BYTES):
        UploadChunk.objects.create(upload=upload, data=data)


def content(upload: Upload) -> Iterator[bytes]:
    for pk in upload.chunks.order_by("pk").values_list("pk", flat=True):
        yield bytes(UploadChunk.objects.get(pk=pk).data)


def _write_out(upload: Upload, folder: Path) -> File:
    path = folder / upload.role
    with path.open("wb") as stream:
        stream.writelines(content(upload))
    return File(path, upload.name)


@contextmanager
def on_disk(version: Job, only: str | None = None) -> Iterator[dict[str, list[File]]]:
    """The files of each field, or `only` of one, written out for the readers, which take paths."""
    with tempfile.TemporaryDirectory() as folder:
        yield {
            field: [_write_out(upload, Path(folder)) for upload in listed]
            for field, listed in by_field(version).items()
            if only in (None, field)
        }
