"""The kinds of data that a city can be given. Whatever differs between them is in this table."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from demand import limits
from demand.counts.settings import COUNT_OPTIONS
from demand.errors import SettingsError
from demand.readers.options import ReadOptions
from demand.readers.people.settings import PEOPLE_OPTIONS
from demand.settings import Setting, clean_section, settings_of
from optimizer.scenario.sections import CitySettings
from planner.models import CityData
from planner.models.demand import DEMAND
from planner.services.imports import readers
from planner.services.uploads import FILES
from transit.streets.settings import STREET_OPTIONS

# Enough for a feed that comes as loose tables, with all the optional ones.
MOST_FEED_FILES = 40


@dataclass(frozen=True)
class Kind:
    label: str
    read: Callable[[readers.Request], readers.Reading]
    # The fields that take files, each with the most that it takes.
    most_files: Mapping[str, int]
    # The section of a scenario file that declares the reading options, and their names.
    section: type
    option_names: tuple[str, ...]
    # Whether a run takes one set of it, so that putting one in use archives any other.
    one_in_use: bool = False

    @property
    def settings(self) -> dict[str, Setting]:
        declared = settings_of(self.section)
        return {name: declared[name] for name in self.option_names}

    def clean(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """Check the options, and give those that differ from their defaults."""
        values, problems = clean_section(self.section, options)
        problems |= {
            name: f"is no option here. The options are {', '.join(self.option_names)}."
            for name in options
            if name in settings_of(self.section) and name not in self.option_names
        }
        if problems:
            raise SettingsError(problems)
        return {
            name: list(value) if isinstance(value, tuple) else value
            for name, value in values.items()
            if value != self.settings[name].default
        }

    def described(self, options: Mapping[str, Any]) -> list[tuple[str, str]]:
        """Each option's label and value, as a page shows them."""
        settings = self.settings
        return [
            (
                settings[name].label if name in settings else name.capitalize(),
                ", ".join(value) if isinstance(value, list) else str(value),
            )
            for name, value in options.items()
        ]


KINDS: dict[str, Kind] = {
    DEMAND: Kind(
        label="Demand",
        read=readers.demand,
        most_files={"flows": limits.MAX_FILES, "zones": limits.MAX_FILES},
        section=ReadOptions,
        option_names=tuple(settings_of(ReadOptions)),
    ),
    CityData.Kind.FEED: Kind(
        label=CityData.Kind.FEED.label,
        read=readers.feed,
        most_files={FILES: MOST_FEED_FILES},
        section=CitySettings,
        option_names=("feed_encoding",),
    ),
    CityData.Kind.STREETS: Kind(
        label=CityData.Kind.STREETS.label,
        read=readers.streets,
        most_files={FILES: 1},
        section=CitySettings,
        option_names=STREET_OPTIONS,
        one_in_use=True,
    ),
    CityData.Kind.PEOPLE: Kind(
        label=CityData.Kind.PEOPLE.label,
        read=readers.people,
        most_files={FILES: limits.MAX_FILES},
        section=CitySettings,
        option_names=PEOPLE_OPTIONS,
        one_in_use=True,
    ),
    CityData.Kind.BOARDINGS: Kind(
        label=CityData.Kind.BOARDINGS.label,
        read=readers.boardings,
        most_files={FILES: limits.MAX_FILES},
        section=CitySettings,
        option_names=COUNT_OPTIONS,
        one_in_use=True,
    ),
}
