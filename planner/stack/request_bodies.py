"""Waitress writes a large request to disk before Django sees it, and hangs up if that fails."""

import contextlib
import json
import logging

from waitress.buffers import OverflowableBuffer
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.utilities import Error

from planner import disk, scratch
from planner.errors import DiskFullError

log = logging.getLogger(__name__)


class _NoRoom(Error):
    def to_response(self, ident: str | None = None) -> tuple[str, list[tuple[str, str]], bytes]:
        headers = [("Content-Type", "application/json")]
        return "507 Insufficient Storage", headers, json.dumps({"detail": self.body}).encode()


class _Body(OverflowableBuffer):
    """With no room it drops the rest, since a browser reads no answer until it has sent all."""

    is_lost = False

    def append(self, data: bytes) -> None:
        if self.is_lost:
            return
        try:
            if not self.overflowed:
                scratch.ensure()
            super().append(data)
            if self.overflowed:
                self.getfile().flush()
        except OSError as error:
            if not disk.is_cause_of(error):
                raise
            log.error("The disk is full, and a request is refused: %s", error)
            self.is_lost = True
            self.close()

    def close(self) -> None:
        # Closing tries once more to write what is left.
        with contextlib.suppress(OSError):
            super().close()

    def __len__(self) -> int:
        return 0 if self.is_lost else super().__len__()


class _Parser(HTTPRequestParser):
    def parse_header(self, header_plus: bytes) -> None:
        super().parse_header(header_plus)
        if self.body_rcv is not None:
            self.body_rcv.buf = _Body(self.adj.inbuf_overflow)

    def received(self, data: bytes) -> int:
        consumed = super().received(data)
        if self.completed and self.body_rcv is not None and self.body_rcv.buf.is_lost:
            self.error = _NoRoom(str(DiskFullError()))
        return consumed


class Channel(HTTPChannel):
    parser_class = _Parser
