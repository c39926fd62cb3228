"""Read a version's files with its kind's reader, and note the outcome alike for every kind."""

from contextlib import ExitStack
from dataclasses import dataclass

from demand.errors import AmbiguousInputError, CityQuestionError, InputError
from planner.models import DatasetVersion, Version
from planner.services import fits, uploads
from planner.services.imports.held import Held
from planner.services.imports.kinds import KINDS
from planner.services.imports.readers import Reading, Request, UploadNotes, fitted_demand
from planner.services.imports.recognition import likely_kind
from transit.gtfs.reading import Progress


@dataclass(frozen=True)
class Attempt:
    """With no reading, the message says why."""

    notes: UploadNotes
    reading: Reading | None = None
    message: str = ""


def read_version(version: Version, progress: Progress) -> Attempt:
    """A kept option that the new files call into question is taken off `version`, with a remark."""
    if isinstance(version, DatasetVersion) and version.fitted_from:
        return Attempt(UploadNotes(), fitted_demand(fits.fitted(version, progress)))
    kind, given_up = KINDS[version.kind], []
    with ExitStack() as cleanup:
        files = cleanup.enter_context(uploads.on_disk(version))
        held = Held(version.city, cleanup, version.data)
        while True:
            options = kind.section(**version.options)
            attempt = _attempt(version, Request(files, options, held, UploadNotes(), progress))
            notes = attempt.notes
            if not notes.blocked or notes.questions[0].option not in version.kept_options:
                break
            given_up.append(_give_up(version, notes.questions[0].option, notes.questions[0].text))
        if attempt.reading is None:
            likely = likely_kind([file for listed in files.values() for file in listed])
            notes.looks_like = None if likely == version.kind else likely

    about_options = [*given_up, *_kept(version)]
    notes.remarks += about_options
    if attempt.reading is None:
        return Attempt(notes, message=_with_advice(attempt, about_options))
    report = attempt.reading.report
    report["warnings"] = [*notes.remarks, *report["warnings"]]
    return attempt


def _attempt(version: Version, request: Request) -> Attempt:
    notes = request.notes
    try:
        return Attempt(notes, KINDS[version.kind].read(request))
    except InputError as error:
        if isinstance(error, AmbiguousInputError | CityQuestionError):
            others = [asked for asked in notes.questions if asked.option != error.question.option]
            notes.questions, notes.blocked = [error.question, *others], True
        return Attempt(notes, message=str(error).replace("\x00", ""))


def _give_up(version: Version, option: str, reason: str) -> str:
    version.kept_options.remove(option)
    ((label, value),) = KINDS[version.kind].described({option: version.options.pop(option)})
    return f'{reason} So "{label}: {value}" is not kept from the last version.'


def _kept(version: Version) -> list[str]:
    kept = {name: version.options[name] for name in version.kept_options}
    if not kept or not version.data or not version.data.current:
        return []
    listed = ". ".join(f"{label}: {value}" for label, value in KINDS[version.kind].described(kept))
    return [f"It is read as version {version.data.current.number} was. {listed}."]


def _with_advice(attempt: Attempt, about_options: list[str]) -> str:
    lines = [attempt.message, *about_options]
    if attempt.notes.looks_like:
        lines.append(f'This looks like data of another kind: "{attempt.notes.looks_like}".')
    return "\n".join(lines)
