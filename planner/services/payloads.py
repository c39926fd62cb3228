"""Store and fetch the large things that jobs make."""

from typing import Any

import orjson

from planner.models import Payload

# What the reading of an upload stores: the data itself, and what its page draws.
CONTENT, OVERVIEW = "content", "overview"


def put(job_id: int, name: str, data: bytes) -> None:
    Payload.objects.bulk_create(
        [Payload(job_id=job_id, name=name, data=data)],
        update_conflicts=True,
        unique_fields=["job", "name"],
        update_fields=["data"],
    )


def get(job_id: int, name: str) -> bytes | None:
    found = Payload.objects.filter(job=job_id, name=name).values_list("data", flat=True).first()
    return None if found is None else bytes(found)


def put_json(job_id: int, name: str, document: object) -> None:
    put(job_id, name, orjson.dumps(document))


def get_json(job_id: int, name: str) -> Any:
    return orjson.loads(get(job_id, name) or b"null")
