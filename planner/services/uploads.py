"""Keep uploaded files in the database, in chunks, so that none has to fit in memory."""

from collections.abc import Iterator
from pathlib import Path

from django.core.files import File as DjangoFile

from demand import limits
from demand.readers.reading import File
from planner.models import Job, Upload, UploadChunk

CHUNK_BYTES = 8 * limits.MEGABYTE


def store(version: Job, role: str, file: DjangoFile) -> None:
    name = Path(file.name or role).name
    limits.check_size(file.size, limits.MAX_FILE_BYTES, name)
    upload = Upload.objects.create(version=version, role=role, name=name, size_bytes=file.size)
    for data in file.chunks(CHUNK_BYTES):
        UploadChunk.objects.create(upload=upload, data=data)


def content(upload: Upload) -> Iterator[bytes]:
    for pk in upload.chunks.order_by("pk").values_list("pk", flat=True):
        yield bytes(UploadChunk.objects.get(pk=pk).data)


def write_out(upload: Upload, folder: Path) -> File:
    path = folder / upload.role
    with path.open("wb") as stream:
        stream.writelines(content(upload))
    return File(path, upload.name)
