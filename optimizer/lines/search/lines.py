"""What a search works on: lines, each with a frequency, and changes to them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

from demand.arrays import Floats
from optimizer.headways.variables import FrequencyVariable
from transit.network import Pattern, Route
from transit.roads.paths import RoadPath


@dataclass(frozen=True)
class LineData:
    """A line as plain data, to hand to another process: a route of today's by id, or a path.

    `replaces` is set only once the changes are limited: the routes of today that gave way to it.
    """

    per_hr: float
    today: str = ""
    path: RoadPath | None = None
    replaces: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Alignment:
    """All of a line but its frequency. Its route has one departure an hour each way.

    `rates` is what that takes, by the figures of `Usage`. `clutter_buses` is how many buses the
    search would give to be rid of its knots and variants. Few of the lines that are tried ever
    need their `variable`, so it is made when it is asked for.
    """

    key: str
    route: Route
    today: str
    path: RoadPath | None
    make_variable: Callable[[], FrequencyVariable]
    rates: dict[str, float]
    upkeep_per_hr: float
    lowest_per_hr: float
    highest_per_hr: float
    riders_per_departure: Floats
    knot_km: float
    clutter_buses: float

    @cached_property
    def variable(self) -> FrequencyVariable:
        return self.make_variable()


@dataclass(frozen=True, eq=False)
class SearchLine:
    alignment: Alignment
    per_hr: float
    replaces: tuple[str, ...] = ()

    @cached_property
    def patterns(self) -> tuple[Pattern, ...]:
        patterns = self.alignment.route.patterns
        return tuple(pattern.at(pattern.departures_per_hr * self.per_hr) for pattern in patterns)

    def at(self, per_hr: float) -> "SearchLine":
        alignment = self.alignment
        per_hr = min(max(per_hr, alignment.lowest_per_hr), alignment.highest_per_hr)
        return SearchLine(alignment, float(per_hr), self.replaces)

    @property
    def data(self) -> LineData:
        path = None if self.alignment.today else self.alignment.path
        return LineData(self.per_hr, self.alignment.today, path, self.replaces)


def patterns_of(lines: Iterable[SearchLine]) -> list[Pattern]:
    return [pattern for line in lines for pattern in line.patterns]


@dataclass(frozen=True, eq=False)
class Change:
    """`removed` is by the keys of lines' forms."""

    removed: tuple[str, ...]
    added: tuple[SearchLine, ...]

    @cached_property
    def key(self) -> tuple[str, ...]:
        return (*sorted(self.removed), "to", *sorted(line.alignment.key for line in self.added))

    @property
    def is_idle(self) -> bool:
        return set(self.removed) == {line.alignment.key for line in self.added}

    def made_in(self, lines: list[SearchLine]) -> list[SearchLine] | None:
        """None if it does not fit these lines."""
        kept = [line for line in lines if line.alignment.key not in self.removed]
        changed = kept + list(self.added)
        if len(kept) + len(self.removed) != len(lines) or not changed:
            return None
        return changed if len({line.alignment.key for line in changed}) == len(changed) else None


@dataclass(frozen=True)
class Step:
    """A change as plain data, with what it gained where it was made."""

    removed: tuple[str, ...]
    added: tuple[LineData, ...]
    gain_buses: float
