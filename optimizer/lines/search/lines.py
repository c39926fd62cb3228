"""What a search works on: lines, each with a frequency, and changes to them."""

from dataclasses import dataclass, replace
from functools import cached_property

from demand.arrays import Floats
from optimizer.headways.variables import Lever
from transit.network import Pattern, Route
from transit.roads.tracks import Track


@dataclass(frozen=True)
class Sketch:
    """A line as plain data, to hand to another process: a route of today's by id, or a track.

    `replaces` is set only once the changes are limited: the routes of today that gave way to it.
    """

    per_hr: float
    today: str = ""
    track: Track | None = None
    replaces: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Form:
    """All of a line but its frequency. Its route has one departure an hour each way.

    `clutter_buses` is how many buses the search would give to be rid of its knots and variants.
    """

    key: str
    route: Route
    today: str
    track: Track | None
    lever: Lever
    upkeep_per_hr: float
    lowest_per_hr: float
    highest_per_hr: float
    riders_per_departure: Floats
    knot_km: float
    clutter_buses: float

    @property
    def rates(self) -> dict[str, float]:
        return self.lever.rates


@dataclass(frozen=True, eq=False)
class Line:
    form: Form
    per_hr: float
    replaces: tuple[str, ...] = ()

    @cached_property
    def patterns(self) -> tuple[Pattern, ...]:
        return tuple(
            replace(pattern, departures_per_hr=pattern.departures_per_hr * self.per_hr)
            for pattern in self.form.route.patterns
        )

    def at(self, per_hr: float) -> "Line":
        form = self.form
        return replace(self, per_hr=min(max(per_hr, form.lowest_per_hr), form.highest_per_hr))

    @property
    def sketch(self) -> Sketch:
        track = None if self.form.today else self.form.track
        return Sketch(self.per_hr, self.form.today, track, self.replaces)


@dataclass(frozen=True, eq=False)
class Change:
    """`removed` is by the keys of lines' forms."""

    removed: tuple[str, ...]
    added: tuple[Line, ...]

    @property
    def key(self) -> tuple[str, ...]:
        return (*sorted(self.removed), "to", *sorted(line.form.key for line in self.added))

    def made_in(self, lines: list[Line]) -> list[Line] | None:
        """None if it does not fit these lines."""
        kept = [line for line in lines if line.form.key not in self.removed]
        changed = kept + list(self.added)
        if len(kept) + len(self.removed) != len(lines) or not changed:
            return None
        return changed if len({line.form.key for line in changed}) == len(changed) else None


@dataclass(frozen=True)
class Step:
    """A change as plain data."""

    removed: tuple[str, ...]
    added: tuple[Sketch, ...]
