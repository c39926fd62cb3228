"""Turn the services' refusals into responses: `detail` in words, and any `fields` and `labels`."""

from typing import Any

from django.core import exceptions
from django.db import IntegrityError
from rest_framework.exceptions import ValidationError
from rest_framework.response import Response
from rest_framework.views import exception_handler

from demand.errors import InputError, SettingsError
from planner.errors import ConflictError, TooManyError
from planner.setting_labels import label_of


def handle(error: Exception, context: dict[str, Any]) -> Response | None:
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
        return Response({"detail": str(error)}, 429, headers={"Retry-After": "60"})
    return exception_handler(error, context)


def _invalid(problems: dict[Any, Any]) -> Response:
    fields = {str(name): _text(problem) for name, problem in problems.items()}
    detail = "\n".join(f"{name}: {text}" for name, text in fields.items())
    labels = {name: label_of(name) for name in fields}
    return Response({"detail": detail, "fields": fields, "labels": labels}, 400)


def _text(problem: object) -> str:
    if isinstance(problem, dict):
        problem = list(problem.values())
    return " ".join(map(_text, problem)) if isinstance(problem, list) else str(problem)
