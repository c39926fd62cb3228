"""Turn the services' refusals into responses: `detail` in words, and any `fields` and `labels`."""

import logging
from typing import Any

from django.core import exceptions
from django.db import IntegrityError
from rest_framework.exceptions import ValidationError
from rest_framework.response import Response
from rest_framework.views import exception_handler

from demand.errors import InputError, SettingsError
from planner import disk
from planner.api.json import TOO_LARGE
from planner.errors import BusyError, ConflictError, DiskFullError, TooManyError
from planner.setting_labels import label_of

DISK_FULL = 507

log = logging.getLogger(__name__)


def handle(error: Exception, context: dict[str, Any]) -> Response | None:
    if disk.is_cause_of(error):
        log.error("The disk is full: %s", error)
        return Response({"detail": str(DiskFullError())}, DISK_FULL)
    if isinstance(error, exceptions.RequestDataTooBig):
        return Response({"detail": TOO_LARGE}, 400)
    if isinstance(error, SettingsError):
        return _invalid(error.problems)
    if isinstance(error, exceptions.ValidationError):
        return _invalid(error.message_dict)
    if isinstance(error, ValidationError):
        return _invalid(error.detail if isinstance(error.detail, dict) else {"body": error.detail})
    if isinstance(error, InputError):
        return Response({"detail": str(error)}, 400)
    if isinstance(error, ConflictError):
        return Response({"detail": str(error)}, 409)
    if isinstance(error, IntegrityError | exceptions.ObjectDoesNotExist):
        return Response({"detail": "Somebody changed this at the same moment. Try again."}, 409)
    if isinstance(error, TooManyError):
        refusal = {"detail": str(error), "busy": isinstance(error, BusyError)}
        return Response(refusal, 429, headers={"Retry-After": str(error.retry_after_s)})
    return exception_handler(error, context)


def unreadable(error: Exception) -> str:
    """For a request that Django itself refuses."""
    if isinstance(error, exceptions.RequestDataTooBig):
        return TOO_LARGE
    return "It is malformed, or has too many fields or files."


def _invalid(problems: dict[Any, Any]) -> Response:
    fields = {str(name): _text(problem) for name, problem in problems.items()}
    detail = "\n".join(f"{name}: {text}" for name, text in fields.items())
    labels = {name: label_of(name) for name in fields}
    return Response({"detail": detail, "fields": fields, "labels": labels}, 400)


def _text(problem: object) -> str:
    if isinstance(problem, dict):
        problem = list(problem.values())
    return " ".join(map(_text, problem)) if isinstance(problem, list) else str(problem)
