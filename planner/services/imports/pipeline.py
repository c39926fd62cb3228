"""From uploaded files to a saved version, for every kind of data.

`start` stores the files and queues a job, which a worker does with `perform`. A draft then waits
for `read_again`, `save` or `discard`. Any other upload is saved as soon as it has been read.
"""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from django.core.files import File
from django.db import transaction
from django.db.models import Max

from demand import limits
from demand.errors import SettingsError
from demand.scaling import Factors
from planner import access
from planner.errors import ConflictError
from planner.jobs import queue
from planner.jobs.claims import Claim, Outcome
from planner.models import CityData, CityDataVersion, Data, Dataset, DatasetVersion, User, Version
from planner.models.jobs import Status
from planner.services import audit, payloads, uploads
from planner.services.imports import saved
from planner.services.imports.attempts import read_version
from planner.services.imports.kinds import KINDS

MOST_NAMES = 3


@transaction.atomic
def start(
    admin: User,
    version: Version,
    files: Mapping[str, Sequence[File]],
    options: Mapping[str, Any],
    *,
    afresh: bool = False,
) -> None:
    """Store a new version with its files, and queue its reading.

    A replacement takes the last version's options, except for those given. `afresh` takes none.
    """
    access.require_admin(admin)
    kind, replaced = KINDS[version.kind], version.data
    if isinstance(replaced, Dataset) and replaced.pattern:
        raise ConflictError("A pattern has no files to replace.")
    for field, listed in files.items():
        most = kind.most_files[field]
        unit = "file" if most == 1 else "files"
        limits.check_count(len(listed), most, unit, f'"{field}"', "Join them, or zip them.")

    last = replaced.current.options if replaced and replaced.current and not afresh else {}
    version.options = kind.clean({**last, **options})
    version.kept_options = [name for name in version.options if name not in options]
    first_files = next(iter(files.values()))
    version.name = version.name or (replaced.name if replaced else _name_from(first_files))
    queue.submit(admin, [version])
    for field, listed in files.items():
        for number, file in enumerate(listed, start=1):
            uploads.store(version, uploads.role_of(field, number), file)
    names = ", ".join(str(file.name) for listed in files.values() for file in listed)
    audit.record(admin, "uploaded", f"{names} for {version.city}")


def _name_from(files: Sequence[File]) -> str:
    if len(files) > MOST_NAMES:
        return f"{str(files[0].name)[:130]} and {len(files) - 1} more"
    return ", ".join(str(file.name) for file in files)[:150]


def perform(claim: Claim) -> Outcome:
    """Read the files of the claimed version, in a worker."""
    of_demand = DatasetVersion.objects.filter(pk=claim.job_id).first()
    version = of_demand or CityDataVersion.objects.get(pk=claim.job_id)
    attempt = read_version(version, claim.report)

    def store() -> None:
        reading = attempt.reading
        version.notes, version.report = asdict(attempt.notes), reading.report if reading else {}
        version.save(update_fields=["options", "kept_options", "notes", "report"])
        if reading is None:
            return
        payloads.put(version.pk, payloads.CONTENT, reading.content)
        for name, data in reading.extras.items():
            payloads.put(version.pk, name, data)
        for name, document in reading.drawings.items():
            payloads.put_json(version.pk, name, document)
        if not version.draft:
            _publish(version.owner, version, version.data)

    return Outcome(Status.DONE if attempt.reading else Status.FAILED, attempt.message, store)


def _unsaved(admin: User, version: Version) -> Version:
    """The version as it is stored now, locked."""
    access.require_admin(admin)
    version = type(version).objects.select_for_update().get(pk=version.pk)
    if version.number is not None:
        raise ConflictError("This version is saved and cannot change. Replace it instead.")
    return version


@transaction.atomic
def read_again(admin: User, version: Version, options: Mapping[str, Any]) -> None:
    """Queue another reading of the same files. These options take the place of all the others."""
    version = _unsaved(admin, version)
    before, version.options = version.options, KINDS[version.kind].clean(options)
    version.kept_options = [
        name for name in version.kept_options if version.options.get(name) == before[name]
    ]
    version.notes, version.report = {}, {}
    version.payloads.all().delete()
    queue.submit(admin, [version])


def effects(version: Version) -> list[str]:
    """What saving the version does to the city's other data, or what it did."""
    if version.number is not None:
        return version.notes.get("effects", [])
    return saved.effects_of_saving(version.data or version.new_data())


@transaction.atomic
def save(
    admin: User,
    version: Version,
    name: str = "",
    factors: Factors | None = None,
    replaces: CityData | None = None,
) -> None:
    """Make a draft the current version: of what it was sent to replace, or else of `replaces`."""
    version = _unsaved(admin, version)
    if version.status != Status.DONE:
        raise ConflictError("The files have not been read yet, so there is nothing to save.")
    if questions := version.notes.get("questions"):
        raise ConflictError(f"Answer this first: {questions[0]['text']}")
    if replaces and (replaces.city_id, replaces.kind) != (version.city_id, version.kind):
        raise SettingsError({"replaces": "must be data of the same kind, in the same city."})
    if replaces and version.data not in (None, replaces):
        raise SettingsError({"replaces": f'cannot change: this was sent for "{version.data}".'})
    if factors and isinstance(version, DatasetVersion):
        version.scale = factors.product(version.report) or version.scale
        version.save(update_fields=["scale"])
    version.name = name or (replaces or version).name
    _publish(admin, version, replaces or version.data)


def _publish(admin: User | None, version: Version, replaced: Data | None) -> None:
    saved.lock(version.city)
    # Untyped, since the type checker cannot know that a version and its data are of one model.
    data: Any = replaced or version.new_data()
    if replaced:
        data.refresh_from_db()
    version.notes["effects"] = saved.effects_of_saving(data)
    data.name, data.current = version.name, version
    data.save()
    data.versions.add(version)
    version.number = (data.versions.aggregate(last=Max("number"))["last"] or 0) + 1
    version.save(update_fields=["number", "name", "notes"])
    saved.set_archived(admin, data, False)


@transaction.atomic
def discard(admin: User, version: Version) -> None:
    audit.delete(admin, _unsaved(admin, version))
