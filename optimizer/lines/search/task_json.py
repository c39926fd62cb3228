"""Tasks and their outcomes as JSON text, for other machines. Every number comes back exactly."""

import json
from dataclasses import asdict

from pydantic import TypeAdapter

from optimizer.lines.search.tasks import SearchTask, TaskResult

_TASK, _RESULT = TypeAdapter(SearchTask), TypeAdapter(TaskResult)


def as_text(task_or_result: SearchTask | TaskResult) -> str:
    # Whatever json does not know is one of numpy's scalars.
    return json.dumps(
        asdict(task_or_result), separators=(",", ":"), default=lambda scalar: scalar.item()
    )


def task_from(text: str) -> SearchTask:
    return _TASK.validate_python(json.loads(text))


def result_from(text: str) -> TaskResult:
    return _RESULT.validate_python(json.loads(text))
