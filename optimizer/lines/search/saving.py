"""A search's state between two rounds, and it and its tasks as JSON. Numbers come back exactly."""

import hashlib
from dataclasses import dataclass, field
from functools import cache
from typing import Any, TypeVar, cast

from pydantic import ConfigDict, TypeAdapter

from optimizer.lines.search.context import SearchContext
from optimizer.lines.search.lines import LineData
from optimizer.lines.search.tasks import Yield
from optimizer.problem.objective import Objective

# It rises when a later release could not go on from a state that an earlier one saved.
STATE_FORMAT = 1

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Candidate:
    """Lines at their best frequencies, not yet on the menu, and scored on one fixed sample."""

    start: str
    lines: tuple[LineData, ...]
    score_hr: float
    weighted_min: float
    waiting_min: float
    is_sound: bool

    @property
    def rank(self) -> tuple[bool, float]:
        return not self.is_sound, self.score_hr


@dataclass
class SavedSearch:
    """All that a search needs to go on from where it was.

    It has ended `stage` stages, and `stage_rounds` rounds of the next, which go on from `latest`.
    `starts` are those still in the race. `candidates` has its first start, and the best networks
    that a round has ended with. `at_other_caps` has sound ones from before the cap last moved, to
    fall back on. Once it `keeps_count`, only changed lines are reshaped, so that the count of
    changes stays. It `began_again` if an earlier state could not be used.
    """

    sites: str
    objective: Objective
    all_work: float = 0
    stage: int = 0
    stage_rounds: int = 0
    stage_work: float = 0
    rounds_in_vain: int = 0
    starts: list[Candidate] = field(default_factory=list)
    next_start: int = 0
    spare: tuple[LineData, ...] = ()
    latest: Candidate | None = None
    candidates: list[Candidate] = field(default_factory=list)
    at_other_caps: list[Candidate] = field(default_factory=list)
    keeps_count: bool = False
    yields: dict[str, Yield] = field(default_factory=dict)
    curve: list[tuple[float, float]] = field(default_factory=list)
    tries: int = 0
    rounds: int = 0
    work: float = 0
    was_stopped: bool = False
    began_again: bool = False
    format_version: int = STATE_FORMAT


def sites_of(context: SearchContext) -> str:
    """Saved lines name their stops by number, which holds only while this stays the same."""
    return hashlib.sha256(context.point_km.round(3).tobytes()).hexdigest()[:16]


def as_text(data: object) -> str:
    kind: Any = type(data)
    return _adapter(kind).dump_json([data]).decode()


def from_text(kind: type[T], text: str) -> T:
    """Raises ValueError for text that holds no such thing."""
    (data,) = _adapter(cast(Any, kind)).validate_json(text)
    return data


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    # A plain dataclass takes its settings only from something around it, here a list.
    return TypeAdapter(list[kind], config=ConfigDict(ser_json_inf_nan="constants"))
