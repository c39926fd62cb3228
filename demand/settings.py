"""Declare a setting once; files, forms, the API and the reference page all read it from here."""

import dataclasses
import difflib
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

Kind = Literal["number", "numbers", "text", "texts", "flag"]
MAX_TEXT_LENGTH = 500
MAX_ITEMS = 1000
# They print nothing, but Persian and Indic names are spelt with them.
JOINERS = dict.fromkeys((0x200C, 0x200D))


@dataclass(frozen=True)
class Setting:
    label: str
    help: str
    default: Any = None
    kind: Kind = "text"
    unit: str = ""
    low: float = -math.inf
    high: float = math.inf
    choices: tuple[str, ...] = ()
    check: Callable[[str], object] | None = None
    max_length: int = MAX_TEXT_LENGTH
    # For a list of texts that began as one text, and still is that when it has one entry.
    bare_if_single: bool = False
    # What a planner reads for each choice, where that is not the choice itself.
    choice_labels: tuple[str, ...] = ()

    @property
    def options(self) -> list[tuple[str, str]]:
        return list(zip(self.choices, self.choice_labels or self.choices, strict=True))

    @property
    def range_text(self) -> str:
        low, high = (f"{end:,f}".rstrip("0").rstrip(".") for end in (self.low, self.high))
        return f"{low} to {high}"

    def clean(self, value: object) -> Any:
        """The value as the program uses it. A ValueError says what is wrong with it."""
        if self.kind == "number":
            return self._number(value)
        if self.kind == "numbers":
            if not isinstance(value, list | tuple) or not 0 < len(value) <= 100:
                raise ValueError("must be a list of 1 to 100 numbers, such as [5, 7.5, 10].")
            return tuple(sorted({self._number(item) for item in value}))
        if self.kind == "texts":
            items = value if isinstance(value, list | tuple) else [value]
            if len(items) > MAX_ITEMS:
                raise ValueError(f"must be a list of at most {MAX_ITEMS:,} entries.")
            texts = tuple(self._text(item) for item in items)
            return texts[0] if self.bare_if_single and len(texts) == 1 else texts
        if self.kind == "flag":
            if not isinstance(value, bool):
                raise ValueError("must be true or false.")
            return value
        return self._text(value)

    def _number(self, value: object) -> float:
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise ValueError(f"must be a number without quotes, not {_shown(value)}.")
        if not self.low <= value <= self.high:
            raise ValueError(f"must be from {self.range_text}, not {_shown(value)}.")
        return float(value)

    def _text(self, value: object) -> str:
        # A sheet called 2023 or the system 3735 is naturally typed without quotes.
        if isinstance(value, bool) or not isinstance(value, str | int):
            raise ValueError(f"must be text in quotes, not {_shown(value)}.")
        text = str(value).strip()
        shown = "".join(text.split()).translate(JOINERS)
        if len(text) > self.max_length or not shown.isprintable():
            raise ValueError(f"must be plain text of at most {self.max_length:,} characters.")
        if self.choices:
            text = text.lower()
            if text not in self.choices:
                listed = ", ".join(self.choices)
                hint = suggestion(text, self.choices)
                raise ValueError(f"must be one of {listed}, not {_shown(value)}.{hint}")
        if self.check:
            self.check(text)
        return text


def _shown(value: object) -> str:
    return ascii(value)[:60]


def text(label: str, help: str, default: object = None, **details: Any) -> Any:
    """A dataclass field that is a setting."""
    setting = Setting(label, help, default, **details)
    return dataclasses.field(default=default, metadata={"setting": setting})


def number(label: str, help: str, default: float | None, unit: str, low: float, high: float) -> Any:
    value = None if default is None else float(default)
    return text(label, help, value, kind="number", unit=unit, low=low, high=high)


def settings_of(section: type) -> dict[str, Setting]:
    declared = (field for field in dataclasses.fields(section) if "setting" in field.metadata)
    return {field.name: field.metadata["setting"] for field in declared}


def suggestion(word: str, known: Iterable[str]) -> str:
    names = list(known)
    word = word.lower()
    near = [name for name in names if name.startswith(word + "_")]
    near += difflib.get_close_matches(word, names, n=1, cutoff=0.5)
    return f' Did you mean "{near[0]}"?' if near else ""


def clean_section(
    section: type, given: Mapping[str, object]
) -> tuple[dict[str, Any], dict[str, str]]:
    """The usable values among `given`, and what is wrong with each of the others."""
    declared = settings_of(section)
    values, problems = {}, {}
    for key, value in given.items():
        if key not in declared:
            hint = suggestion(key, declared) or f" The known keys are {', '.join(declared)}."
            problems[key] = f"is not a known key.{hint}"
        elif value is not None and value != "":
            try:
                values[key] = declared[key].clean(value)
            except ValueError as error:
                problems[key] = str(error)
    return values, problems


def as_dict(section: Any) -> dict[str, Any]:
    """The settings that have a value, in types that JSON and TOML can hold."""
    values = {name: getattr(section, name) for name in settings_of(type(section))}
    return {
        name: list(value) if isinstance(value, tuple) else value
        for name, value in values.items()
        if value is not None
    }
