"""From uploaded files to a saved version of a city's feed or other data."""

import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from django.core.files import File
from django.db import transaction
from django.db.models import Max

from demand.errors import CityQuestionError, InputError, SettingsError
from demand.settings import clean_section
from demand.wording import counted
from optimizer.scenario.sections import CitySettings
from planner import access
from planner.errors import ConflictError
from planner.jobs import queue
from planner.jobs.claims import Claim, Outcome
from planner.models import City, CityData, CityDataVersion, User
from planner.models.jobs import Status
from planner.services import audit, city_data, payloads, streets, uploads
from planner.services.city_readers import READERS, Held, Reading


def _clean(kind: str, options: Mapping[str, Any]) -> dict[str, Any]:
    allowed = READERS[kind].options
    values, problems = clean_section(CitySettings, options)
    problems |= {
        name: f"is no option here. The options are {', '.join(allowed)}."
        for name in options
        if name not in allowed
    }
    if problems:
        raise SettingsError(problems)
    return values


@transaction.atomic
def start(
    admin: User,
    target: City | CityData,
    kind: str,
    name: str,
    files: Sequence[File],
    options: Mapping[str, Any],
    *,
    draft: bool = False,
) -> CityDataVersion:
    """New data for a city, or the next version of some. Only a draft waits to be saved."""
    access.require_admin(admin)
    data = target if isinstance(target, CityData) else None
    kind = data.kind if data else kind
    if len(files) > READERS[kind].most_files:
        raise InputError(f"Send at most {counted(READERS[kind].most_files, 'file')} at once.")
    names = ", ".join(str(file.name) for file in files)
    version = CityDataVersion(
        city=target.city if isinstance(target, CityData) else target,
        kind=kind,
        data=data,
        name=name or (data.name if data else names[:150]),
        options=_clean(kind, options),
        draft=draft,
    )
    queue.submit(admin, [version])
    for number, file in enumerate(files, start=1):
        uploads.store(version, f"file{number:02d}", file)
    audit.record(admin, "uploaded", f"{names} for {version.city}")
    return version


def _unsaved(admin: User, version_id: int) -> CityDataVersion:
    access.require_admin(admin)
    version = CityDataVersion.objects.select_for_update().get(pk=version_id)
    if version.number is not None:
        raise ConflictError("This version is saved and cannot change. Replace it instead.")
    return version


@transaction.atomic
def read_again(admin: User, version_id: int, options: Mapping[str, Any]) -> None:
    version = _unsaved(admin, version_id)
    version.options, version.report = _clean(version.kind, options), {}
    queue.submit(admin, [version])


@transaction.atomic
def save(admin: User, version_id: int, name: str | None) -> None:
    version = _unsaved(admin, version_id)
    if version.status != Status.DONE:
        raise ConflictError("The files have not been read, so there is nothing to save.")
    version.name = name or version.name
    _publish(version)


@transaction.atomic
def discard(admin: User, version_id: int) -> None:
    audit.delete(admin, _unsaved(admin, version_id))


def _publish(version: CityDataVersion) -> None:
    if version.data_id is None:
        data = CityData.objects.create(city=version.city, kind=version.kind, name=version.name)
    else:
        data = CityData.objects.select_for_update(of=["self"]).get(pk=version.data_id)
    number = (data.versions.aggregate(last=Max("number"))["last"] or 0) + 1
    CityDataVersion.objects.filter(pk=version.pk).update(
        data=data, number=number, name=version.name
    )
    data.current, data.name = version, version.name
    data.save()


def perform(claim: Claim) -> Outcome:
    version = CityDataVersion.objects.get(pk=claim.job_id)
    row = CityDataVersion.objects.filter(pk=version.pk)
    try:
        reading = _read(version, claim)
    except InputError as error:
        question = asdict(error.question) if isinstance(error, CityQuestionError) else None
        message = str(error).replace("\x00", "")
        return Outcome(Status.FAILED, message, lambda: row.update(question=question))

    def store() -> None:
        row.update(report=reading.report, question=None)
        payloads.put(version.pk, city_data.CONTENT, reading.content)
        payloads.put_json(version.pk, city_data.OVERVIEW, reading.overview)
        if reading.background:
            payloads.put_json(version.pk, streets.BACKGROUND, reading.background)
        if not version.draft:
            _publish(version)

    return Outcome(Status.DONE, store=store)


def _read(version: CityDataVersion, claim: Claim) -> Reading:
    with tempfile.TemporaryDirectory() as folder:
        files = [uploads.write_out(upload, Path(folder)) for upload in version.uploads.all()]
        settings, held = CitySettings(**version.options), Held(version.city, Path(folder))
        return READERS[version.kind].read(files, settings, held, claim.report)
