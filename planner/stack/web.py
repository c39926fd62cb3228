"""The web server: waitress in threads of the launcher, and the pool for its heavy requests."""

import ctypes
import gc
import importlib
import platform
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings
from waitress import create_server

from demand import limits
from planner import pool
from planner.stack.request_bodies import Channel
from planner.wsgi import application

# A heavy request keeps its thread while it waits for the pool, and pages must still find one free.
THREADS = 32
M_ARENA_MAX, MOST_ARENAS = -8, 2
M_MMAP_THRESHOLD, LARGE_BYTES = -3, 256 * 1024


@contextmanager
def serving(listener: socket.socket) -> Iterator[None]:
    """At its end the requests in hand get a few seconds, and no more are begun."""
    _tune_malloc()
    proxy = {
        "trusted_proxy": settings.TRUSTED_PROXY,
        "trusted_proxy_headers": "x-forwarded-for x-forwarded-proto",
    }
    server = create_server(
        application,
        sockets=[listener],
        threads=THREADS,
        connection_limit=500,
        asyncore_use_poll=True,
        max_request_body_size=2 * limits.MAX_FILE_BYTES + limits.MEGABYTE,
        # Answers stay in memory, so that they can be sent when the disk is full.
        outbuf_overflow=limits.MAX_FILE_BYTES,
        # Past this size a connection lets go of what it has sent.
        outbuf_high_watermark=limits.MEGABYTE,
        ident="Gridwright",
        **(proxy if settings.TRUSTED_PROXY else {}),
    )
    server.channel_class = Channel
    # Garbage is collected in full only when it rivals the live objects, most of them libraries'.
    importlib.import_module(settings.ROOT_URLCONF)
    gc.freeze()
    pool.start()
    try:
        threading.Thread(target=server.run, daemon=True).start()
        yield
    finally:
        server.task_dispatcher.shutdown()
        pool.stop()


def _tune_malloc() -> None:
    if platform.libc_ver()[0] != "glibc":
        return
    mallopt = ctypes.CDLL(None).mallopt
    # glibc gives threads arenas of their own, and each keeps the most that it has ever held.
    mallopt(M_ARENA_MAX, MOST_ARENAS)
    # Large answers would otherwise leave holes there, which never go back to the system.
    mallopt(M_MMAP_THRESHOLD, LARGE_BYTES)
