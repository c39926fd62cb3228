"""Stints and their outcomes as JSON text, for other machines. Every number comes back exactly."""

import json
from dataclasses import asdict

from pydantic import TypeAdapter

from optimizer.lines.search.tasks import Done, Stint

_STINT, _DONE = TypeAdapter(Stint), TypeAdapter(Done)


def as_text(carried: Stint | Done) -> str:
    # Whatever json does not know is one of numpy's scalars.
    return json.dumps(asdict(carried), separators=(",", ":"), default=lambda own: own.item())


def stint_from(text: str) -> Stint:
    return _STINT.validate_python(json.loads(text))


def done_from(text: str) -> Done:
    return _DONE.validate_python(json.loads(text))
