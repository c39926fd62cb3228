"""The errors that bad input raises. Their text is written for the person who supplied it."""

from collections.abc import Sequence
from dataclasses import dataclass


class InputError(Exception):
    """Input that cannot be used. The message names the place, the cause and the mend."""


class SettingsError(InputError):
    """Every problem found in a set of settings, keyed by the setting that it is about."""

    def __init__(self, problems: dict[str, str], source: str = "") -> None:
        self.problems = problems
        prefix = f"{source}: " if source else ""
        super().__init__("\n".join(f"{prefix}{key}: {text}" for key, text in problems.items()))


@dataclass(frozen=True)
class Question:
    """Something that a file leaves open, and the reading option that settles it."""

    option: str
    text: str
    choices: tuple[str, ...] = ()
    assumed: str | None = None

    def __str__(self) -> str:
        flag = "--" + self.option.replace("_", "-")
        assumed = f' Assuming "{self.assumed}".' if self.assumed else ""
        shown = [*self.choices[:20], "…"] if len(self.choices) > 20 else self.choices
        shown = [f'"{choice}"' if "," in choice else choice for choice in shown]
        choices = f": {', '.join(shown)}" if shown else ""
        return f"{self.text}{assumed} Settle it with {flag} ({self.option} in [demand]){choices}."


class AmbiguousInputError(InputError):
    """Reading cannot go on until a question is answered."""

    def __init__(self, option: str, text: str, choices: tuple[str, ...] = ()) -> None:
        self.question = Question(option, text, choices)
        super().__init__(str(self.question))


class CityQuestionError(InputError):
    """Reading cannot go on until `option`, a key of a scenario's [city], settles it."""

    def __init__(self, option: str, text: str, choices: Sequence[str] = ()) -> None:
        self.question = Question(option, text, tuple(choices))
        among = f" to one of: {', '.join(choices)}" if choices else ""
        super().__init__(f"{text} Set {option} in [city]{among}.")
