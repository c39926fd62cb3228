"""What the steps of one reading share: the options, a scratch folder, and the notes they take."""

import itertools
import os
import shutil
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from demand.errors import AmbiguousInputError, Question
from demand.readers.options import ReadOptions


@dataclass
class Notes:
    """How a file was read. They outlive a failed reading, so that a form can offer the mend."""

    read_as: dict[str, str] = field(default_factory=dict)
    menus: dict[str, list[str]] = field(default_factory=dict)
    preview: dict[str, Any] = field(default_factory=dict)
    questions: list[Question] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # The reading stopped at the first of the questions.
    blocked: bool = False
    # How long a time the counts cover, where the file shows it.
    span_hr: float | None = None
    # "dated" or "undated", where each trip has a time of day.
    start_times: str | None = None

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def assume(self, option: str, text: str, choices: Sequence[str], assumed: str) -> None:
        if all(question.option != option for question in self.questions):
            self.questions.append(Question(option, text, tuple(choices), assumed))


@dataclass
class Context:
    options: ReadOptions
    notes: Notes
    folder: Path
    cleanup: ExitStack
    progress: Callable[[float, str], None]
    # The dates of all the files read so far, as they are written.
    days_seen: set[str] = field(default_factory=set)
    _numbers: itertools.count = field(default_factory=itertools.count)

    def scratch(self, suffix: str = "") -> Path:
        """A new path. No name that came with an upload is ever used on disk."""
        return self.folder / f"{next(self._numbers)}{suffix}"

    def borrow(self, path: Path, target: Path) -> Path:
        """The file under a scratch name. Windows keeps symbolic links for administrators."""
        try:
            os.link(path.resolve(), target)
        except OSError:
            shutil.copyfile(path, target)
        return target

    def choose(
        self, option: str, among: Sequence[str], source: str, guess: str | None = None
    ) -> str | None:
        """The entry that the option names, in any letter case, or else the guess."""
        self.notes.menus[option] = list(among)
        wanted, chosen = getattr(self.options, option), guess
        if wanted is not None:
            matches = [name for name in among if name == wanted]
            matches += [name for name in among if name.strip().casefold() == wanted.casefold()]
            if not matches:
                raise AmbiguousInputError(option, f'{source} has no "{wanted}".', tuple(among))
            chosen = matches[0]
        if chosen is not None:
            self.notes.read_as[option] = chosen
        return chosen

    def require(
        self, option: str, among: Sequence[str], source: str, question: str, guess: str | None
    ) -> str:
        chosen = self.choose(option, among, source, guess)
        if chosen is None:
            raise AmbiguousInputError(option, f"{source} {question}", tuple(among))
        return chosen

    def choose_one(self, option: str, among: Sequence[str], source: str, what: str) -> str:
        """The only entry, or the one that the option names."""
        if len(among) == 1 and getattr(self.options, option) is None:
            return among[0]
        return self.require(option, among, source, f"has {len(among)} {what}. Which one?", None)
