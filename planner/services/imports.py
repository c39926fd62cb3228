"""From uploaded files to a saved version of a dataset."""

import datetime
import tempfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from functools import lru_cache
from pathlib import Path
from typing import Any

from django.core.files import File
from django.db import transaction
from django.db.models import Max, QuerySet

from demand import limits
from demand.errors import AmbiguousInputError, InputError
from demand.flows import Flows
from demand.overview import overview
from demand.readers.context import Notes
from demand.readers.options import ReadOptions, parse_options
from demand.readers.reading import Reading, read_demand
from demand.scaling import Factors
from demand.settings import as_dict
from planner import access
from planner.errors import ConflictError
from planner.jobs import queue
from planner.jobs.claims import Claim, Outcome
from planner.models import City, Dataset, DatasetVersion, Upload, User
from planner.models.jobs import Status
from planner.services import audit, payloads, uploads

FLOWS = "flows"
ROLES = ("flows", "zones")


def by_role(version: DatasetVersion) -> dict[str, list[Upload]]:
    """The files of trips and of zones, as they were sent. Their roles are flows, flows2, …"""
    stored = sorted(version.uploads.all(), key=lambda upload: upload.pk)
    return {role: [upload for upload in stored if upload.role.startswith(role)] for role in ROLES}


def file_names(version: DatasetVersion) -> dict[str, str | list[str]]:
    """As a scenario file's [demand] names them: one name, or a list of several."""
    found = {role: [upload.name for upload in listed] for role, listed in by_role(version).items()}
    return {role: names if names[1:] else names[0] for role, names in found.items() if names}


def versions() -> QuerySet[DatasetVersion]:
    return DatasetVersion.objects.all()


def _given(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that differ from their defaults."""
    return dict(as_dict(parse_options(options)).items() - as_dict(parse_options({})).items())


@transaction.atomic
def start(
    admin: User,
    target: City | Dataset,
    name: str,
    files: Mapping[str, File | Sequence[File]],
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
    numbered: dict[str, File] = {}
    for role, given in files.items():
        listed = [given] if isinstance(given, File) else given
        limits.check_count(len(listed), limits.MAX_FILES, "files", f'"{role}"', "Join some.")
        numbered |= {f"{role}{n if n > 1 else ''}": file for n, file in enumerate(listed, 1)}
    version = DatasetVersion(
        city=target.city if isinstance(target, Dataset) else target,
        dataset=dataset,
        name=name or (dataset.name if dataset else str(numbered["flows"].name)[:150]),
        options=_given(options),
        scale=scale or (dataset.default_scale if dataset else 1),
        draft=draft,
    )
    queue.submit(admin, [version])
    for role, file in numbered.items():
        uploads.store(version, role, file)
    audit.record(admin, "uploaded", f"{', '.join(map(str, numbered.values()))} for {version.city}")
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
def save(admin: User, version_id: int, name: str | None, factors: Factors) -> None:
    version = _unsaved(admin, version_id)
    if version.status != Status.DONE:
        raise ConflictError("The files have not been read yet, so there is nothing to save.")
    if questions := version.notes["questions"]:
        raise ConflictError(f"Answer this first: {questions[0]['text']}")
    version.name = name or version.name
    version.scale = factors.product(version.report) or version.scale
    _publish(version)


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


def read_uploads(
    version: DatasetVersion,
    options: ReadOptions,
    notes: Notes | None = None,
    progress: Callable[[float, str], None] = lambda share, step: None,
) -> Reading:
    """The readers take files, so the uploads are written out of the database for the while."""
    with tempfile.TemporaryDirectory() as folder:
        flows, zones = (
            [uploads.write_out(upload, Path(folder)) for upload in listed]
            for listed in by_role(version).values()
        )
        return read_demand(flows, zones, options, notes, progress)


def perform(claim: Claim) -> Outcome:
    version, notes = versions().get(pk=claim.job_id), Notes()
    fields: dict[str, Any] = {"report": {}, "overview": {}}
    stored_flows = b""
    status, message = Status.DONE, ""
    try:
        reading = read_uploads(version, parse_options(version.options), notes, claim.report)
        claim.report(0.9, "Drawing the map")
        fields = {"report": reading.report, "overview": overview(reading.flows, reading.shapes)}
        stored_flows = reading.flows.to_bytes()
    except InputError as error:
        status, message = Status.FAILED, str(error).replace("\x00", "")
        if isinstance(error, AmbiguousInputError):
            others = [q for q in notes.questions if q.option != error.question.option]
            notes.questions = [error.question, *others]
            notes.blocked = True

    def store() -> None:
        DatasetVersion.objects.filter(pk=version.pk).update(notes=asdict(notes), **fields)
        payloads.put(version.pk, FLOWS, stored_flows)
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
    return Flows.from_bytes(payloads.get(version_id, FLOWS) or b"")
