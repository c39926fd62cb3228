"""What a process of the pool tells the web server."""

import enum
import traceback

from django.core.exceptions import ObjectDoesNotExist, PermissionDenied
from django.http import Http404

from demand.errors import InputError, SettingsError
from planner import disk
from planner.errors import ConflictError, DiskFullError
from planner.pool.tasks import SupersededError

# These reach the caller with their words. Any other error is a fault.
REFUSALS = (
    InputError,
    ConflictError,
    PermissionDenied,
    Http404,
    ObjectDoesNotExist,
    SupersededError,
)

PackedError = tuple[type[Exception], tuple[object, ...]]


class Said(enum.Enum):
    READY = enum.auto()
    COMPILING = enum.auto()
    ANSWER = enum.auto()
    ERROR = enum.auto()
    ENDED = enum.auto()


def packed(error: Exception) -> PackedError:
    """A class and its arguments, since not every error survives pickling."""
    if disk.is_cause_of(error):
        return DiskFullError, ()
    if isinstance(error, SettingsError):
        return SettingsError, (error.problems,)
    for kind in REFUSALS:
        if isinstance(error, kind):
            return kind, (str(error),)
    return RuntimeError, ("".join(traceback.format_exception(error)),)


def unpacked(error: PackedError) -> Exception:
    kind, arguments = error
    return kind(*arguments)
