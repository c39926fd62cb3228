"""Open a zip's members, also those in Deflate64, which Windows uses for large folders."""

import copy
import io
import zipfile
import zlib
from typing import IO, Any

import inflate64

DEFLATE64 = 9
# The inflater takes no limit on its output, and one byte can become some 20,000.
PACKED_PIECE_BYTES = 2048


def open_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo | str) -> IO[bytes]:
    info = archive.getinfo(member) if isinstance(member, str) else member
    if info.compress_type != DEFLATE64:
        return archive.open(info)
    # Opened as if it were stored, a member gives its packed bytes. Its checksum is not of those.
    packed = copy.copy(info)
    packed.compress_type, packed.file_size = zipfile.ZIP_STORED, info.compress_size
    del packed.CRC
    return io.BufferedReader(_Inflating(archive.open(packed), info))


class _Inflating(io.RawIOBase):
    def __init__(self, packed: IO[bytes], info: zipfile.ZipInfo) -> None:
        self._packed, self._info = packed, info
        self._inflater = inflate64.Inflater()
        self._ready = memoryview(b"")
        self._size_bytes = self._checksum = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while not self._ready:
            piece = b"" if self._inflater.eof else self._packed.read(PACKED_PIECE_BYTES)
            if not piece:
                if (self._size_bytes, self._checksum) != (self._info.file_size, self._info.CRC):
                    raise zipfile.BadZipFile(f"Bad CRC-32 for file {self._info.filename!r}")
                return 0
            self._inflate(piece)
        count = min(len(buffer), len(self._ready))
        buffer[:count] = self._ready[:count]
        self._ready = self._ready[count:]
        return count

    def _inflate(self, piece: bytes) -> None:
        self._ready = memoryview(self._inflater.inflate(piece))
        self._size_bytes += len(self._ready)
        self._checksum = zlib.crc32(self._ready, self._checksum)
        if self._size_bytes > self._info.file_size:
            raise zipfile.BadZipFile(f"{self._info.filename!r} is larger than the zip states")

    def close(self) -> None:
        self._packed.close()
        super().close()
