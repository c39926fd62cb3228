"""From uploaded files to a saved version of a dataset."""

import datetime
import tempfile
from collections.abc import Mapping
from dataclasses import asdict
from functools import lru_cache
from pathlib import Path
from typing import Any

from django.core.files import File
from django.db import transaction
from django.db.models import Max, QuerySet

from demand.errors import AmbiguousInputError, InputError
from demand.flows import Flows
from demand.overview import overview
from demand.readers.context import Notes
from demand.readers.options import parse_options
from demand.readers.reading import read_demand
from demand.settings import as_dict
from planner import access
from planner.errors import ConflictError
from planner.jobs import queue
from planner.jobs.claims import Claim, Outcome
from planner.models import City, Dataset, DatasetVersion, User
from planner.models.jobs import Status
from planner.services import audit, uploads


def versions() -> QuerySet[DatasetVersion]:
    return DatasetVersion.objects.defer("flows")


def _given(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that differ from their defaults."""
    return dict(as_dict(parse_options(options)).items() - as_dict(parse_options({})).items())


@transaction.atomic
def start(
    admin: User,
    target: City | Dataset,
    name: str,
    files: Mapping[str, File],
    options: Mapping[str, Any],
    scale: float | None = None,
    *,
    draft: bool = False,
) -> DatasetVersion:
    """A new dataset for a city, or a dataset's next version. Only a draft waits to be saved."""
    access.require_admin(admin)
    dataset = target if isinstance(target, Dataset) else None
    if dataset and dataset.pattern:
        raise ConflictError("A pattern has no files to replace.")
    version = DatasetVersion(
        city=target.city if isinstance(target, Dataset) else target,
        dataset=dataset,
        name=name or (dataset.name if dataset else str(files["flows"].name)[:150]),
        options=_given(options),
        scale=scale or (dataset.default_scale if dataset else 1),
        draft=draft,
    )
    queue.submit(admin, [version])
    for role, file in files.items():
        uploads.store(version, role, file)
    audit.record(admin, "uploaded", f"{', '.join(map(str, files.values()))} for {version.city}")
    return version


def _unsaved(admin: User, version_id: int) -> DatasetVersion:
    access.require_admin(admin)
    version = versions().select_for_update().get(pk=version_id)
    if version.number is not None:
        raise ConflictError("This version is saved and cannot change. Replace the dataset instead.")
    return version


@transaction.atomic
def read_again(admin: User, version_id: int, options: Mapping[str, Any]) -> None:
    version = _unsaved(admin, version_id)
    version.options, version.report = _given(options), {}
    queue.submit(admin, [version])


@transaction.atomic
def save(admin: User, version_id: int, name: str | None, scale: float | None) -> None:
    version = _unsaved(admin, version_id)
    if version.status != Status.DONE:
        raise ConflictError("The files have not been read yet, so there is nothing to save.")
    if questions := version.notes["questions"]:
        raise ConflictError(f"Answer this first: {questions[0]['text']}")
    version.name, version.scale = name or version.name, scale or version.scale
    _publish(version)


@transaction.atomic
def discard(admin: User, version_id: int) -> None:
    audit.delete(admin, _unsaved(admin, version_id))


def _publish(version: DatasetVersion) -> None:
    if version.dataset_id is None:
        dataset = Dataset.objects.create(city=version.city, name=version.name)
    else:
        dataset = Dataset.objects.select_for_update(of=["self"]).get(pk=version.dataset_id)
    number = (dataset.versions.aggregate(last=Max("number"))["last"] or 0) + 1
    DatasetVersion.objects.filter(pk=version.pk).update(
        dataset=dataset, number=number, name=version.name, scale=version.scale
    )
    dataset.current, dataset.name = version, version.name
    dataset.save()


def perform(claim: Claim) -> Outcome:
    version, notes = versions().get(pk=claim.job_id), Notes()
    fields: dict[str, Any] = {"report": {}, "overview": {}, "flows": None}
    status, message = Status.DONE, ""
    with tempfile.TemporaryDirectory() as folder:
        files = {u.role: uploads.write_out(u, Path(folder)) for u in version.uploads.all()}
        try:
            options = parse_options(version.options)
            reading = read_demand(files["flows"], files.get("zones"), options, notes, claim.report)
            claim.report(0.9, "Drawing the map")
            fields = {
                "report": reading.report,
                "overview": overview(reading.flows, reading.shapes),
                "flows": reading.flows.to_bytes(),
            }
        except InputError as error:
            status, message = Status.FAILED, str(error).replace("\x00", "")
            if isinstance(error, AmbiguousInputError):
                notes.questions.insert(0, error.question)
                notes.blocked = True

    def store() -> None:
        DatasetVersion.objects.filter(pk=version.pk).update(notes=asdict(notes), **fields)
        if status == Status.DONE and not version.draft:
            _publish(version)

    return Outcome(status, message, store)


def load_flows(version_id: int | None) -> Flows | None:
    """None for a pattern, which has no version."""
    if version_id is None:
        return None
    read_at = DatasetVersion.objects.values_list("finished_at", flat=True).get(pk=version_id)
    return _stored_flows(version_id, read_at)


# The time is part of the key because a restored backup can reuse an id.
@lru_cache(maxsize=4)
def _stored_flows(version_id: int, read_at: datetime.datetime) -> Flows:
    stored: Any = DatasetVersion.objects.values_list("flows", flat=True).get(pk=version_id)
    return Flows.from_bytes(bytes(stored))
