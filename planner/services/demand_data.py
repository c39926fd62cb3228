"""A city's saved demand: its files' names, loading its trips, and changing its scale."""

import datetime
from functools import lru_cache

from django.db import transaction

from demand.flows import Flows
from demand.readers.options import ReadOptions
from demand.readers.reading import Reading, read_demand
from demand.scaling import Factors
from planner import access
from planner.errors import ConflictError
from planner.models import Dataset, DatasetVersion, User
from planner.services import audit, payloads, uploads


def file_names(version: DatasetVersion) -> dict[str, str | list[str]]:
    """As a scenario file's [demand] names them: one name, or a list of several."""
    return {
        field: [upload.name for upload in listed] if listed[1:] else listed[0].name
        for field, listed in uploads.by_field(version).items()
    }


def read_uploads(version: DatasetVersion, options: ReadOptions) -> Reading:
    """Read a version's original files with other options, such as a period's hours."""
    with uploads.on_disk(version) as files:
        return read_demand(files["flows"], files.get("zones"), options)


def load_flows(version_id: int | None) -> Flows | None:
    """None for a pattern, which has no version."""
    if version_id is None:
        return None
    read_at = DatasetVersion.objects.values_list("finished_at", flat=True).get(pk=version_id)
    return _stored_flows(version_id, read_at)


# The time is part of the key because a restored backup can reuse an id.
@lru_cache(maxsize=4)
def _stored_flows(version_id: int, read_at: datetime.datetime) -> Flows:
    return Flows.from_bytes(payloads.get(version_id, payloads.CONTENT) or b"")


@transaction.atomic
def rescale(admin: User, dataset: Dataset, factors: Factors) -> None:
    """Change the current version's scale. A run has frozen its own, so none changes."""
    access.require_admin(admin)
    version = dataset.current
    if version is None:
        raise ConflictError("A pattern has no scale. Each scenario sets its trips per hour.")
    scale = factors.product(version.report) or version.scale
    if scale != version.scale:
        audit.record(
            admin, "changed scale", f"{audit.named(dataset)}: {version.scale:g} to {scale:g}"
        )
        DatasetVersion.objects.filter(pk=version.pk).update(scale=scale)
        version.scale = scale
