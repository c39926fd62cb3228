"""Which columns of a table count residents, jobs and groups."""

import re
from dataclasses import dataclass, field

import numpy as np

from demand.arrays import Floats
from demand.errors import AmbiguousInputError, InputError
from demand.readers import names
from demand.readers.activity import STEMS, countable
from demand.readers.context import Context
from demand.readers.evidence.columns import Column, survey
from demand.readers.evidence.counts import is_named_as_id
from demand.readers.numbers import read_counts
from demand.readers.people.settings import NONE, PeopleSettings
from demand.readers.tables import Table
from demand.settings import suggestion

MOST_GROUPS = 20
# Estimates for a group can top the whole by a little, in a few small zones.
MOST_EXCESS_SHARE = 0.002
RESIDENT_WORDS = names.RESIDENT_WORDS | {"people", "persons", "einwohner", "habitantes"}
SHARE_WORDS = frozenset({"percent", "percentage", "pct", "perc", "share", "prop", "proportion"})
NOT_PEOPLE_WORDS = frozenset({"households", "hh", "dwellings", "housing", "homes", "year"})
LODES_TOTAL = "c000"
LODES_GROUPS = {
    "ce01": "Earning $1,250 a month or less",
    "ca01": "Aged 29 or under",
    "ca03": "Aged 55 or over",
    "cr02": "Black or African American",
    "cr04": "Asian",
    "ct02": "Hispanic or Latino",
}


@dataclass(frozen=True)
class Counts:
    """By row. `used` names the columns that these came from."""

    residents: Floats | None = None
    jobs: Floats | None = None
    groups: dict[str, Floats] = field(default_factory=dict)
    used: tuple[str, ...] = ()


def lodes_key(table: Table) -> str | None:
    """The column of blocks, in a LODES residence or workplace file."""
    keys = [name for name in table.columns if names.squashed(name) in ("hgeocode", "wgeocode")]
    return keys[0] if len(keys) == 1 and _column(table, LODES_TOTAL) else None


def is_header(row: list[str]) -> bool:
    return names.names_points(row) or any(names.has(cell, RESIDENT_WORDS) for cell in row)


def has_counts(table: Table, settings: PeopleSettings) -> bool:
    """Or else it can only be a file of zones, or of groups that no name gives away."""
    stated = [settings.people_residents, settings.people_jobs, *(settings.people_groups or ())]
    if lodes_key(table) or any(_column(table, name) for name in stated):
        return True
    columns = survey(table)
    return bool(_named(columns, "residents") or _named(columns, "jobs"))


def read_columns(
    table: Table, positions: list[str], settings: PeopleSettings, context: Context
) -> Counts:
    """`positions` are the columns that say where a row is."""
    columns = [own for own in survey(table) if own.name not in positions]
    if key := lodes_key(table):
        total = _column(table, LODES_TOTAL)
        residents, jobs = (total, None) if key.lower().startswith("h") else (None, total)
    else:
        residents = _total(table, columns, "residents", settings.people_residents, context)
        jobs = _total(table, columns, "jobs", settings.people_jobs, context)
    if key and residents:
        context.notes.warn(f"{table.name} counts residents who have a job, and no others.")
    everyone = read_counts(table, residents, context) if residents else None

    spare = [own for own in columns if own.name not in (residents, jobs)]
    if key and jobs:
        chosen = []
    elif settings.people_groups:
        chosen = [name for own in settings.people_groups if (name := _column(table, own))]
    elif key:
        chosen = [name for own in LODES_GROUPS if (name := _column(table, own))]
    else:
        chosen = _likely_groups(table, spare, everyone, jobs is not None, context)
    labels = LODES_GROUPS if key else {}
    groups = {
        labels.get(name.lower(), name): _members(table, name, everyone, context) for name in chosen
    }
    used = tuple(filter(None, [residents, jobs, *chosen]))
    return Counts(everyone, read_counts(table, jobs, context) if jobs else None, groups, used)


def check_stated(tables: list[Table], settings: PeopleSettings) -> None:
    """Each column that the settings name must be in one of the files."""
    known = [name for table in tables for name in table.columns]
    stated = [("residents", settings.people_residents), ("jobs", settings.people_jobs)]
    stated += [("groups", name) for name in settings.people_groups or ()]
    for option, name in stated:
        if name and name.lower() != NONE and not any(_column(own, name) for own in tables):
            text = f'No file of people has a column "{name}".{suggestion(name, known)}'
            raise AmbiguousInputError(option, text, () if option == "groups" else tuple(known))


def _column(table: Table, wanted: str | None) -> str | None:
    found = (name for name in table.columns if name.casefold() == (wanted or "").casefold())
    return next(found, None) if wanted else None


def _named(columns: list[Column], what: str) -> list[Column]:
    words = RESIDENT_WORDS if what == "residents" else names.JOB_WORDS
    named = [own for own in columns if names.has(own.name, words)]
    # Models run words together, as in TOTPOP.
    named = named or [own for own in columns if STEMS[what] in own.name.lower()]
    rates = names.RATE_WORDS | SHARE_WORDS
    return [own for own in named if own.numbers.size and not names.has(own.name, rates)]


def _total(
    table: Table, columns: list[Column], what: str, stated: str | None, context: Context
) -> str | None:
    """Of several that are named so, the one that holds the others, as pop holds pop_over_65."""
    context.notes.menus.setdefault(what, []).extend(table.columns)
    named = _named(columns, what)
    if stated:
        chosen = _column(table, stated)
    elif len(named) > 1:
        largest = max(named, key=lambda own: own.numbers.sum())
        is_dated = any(re.search(r"(19|20)\d\d", own.name) for own in named)
        if is_dated or any((own.by_row > largest.by_row).any() for own in named):
            text = f"{table.name} does not make clear which column holds all the {what}."
            raise AmbiguousInputError(what, text, tuple(own.name for own in named))
        chosen = largest.name
    else:
        chosen = named[0].name if named else None
    if chosen:
        context.notes.read_as[what] = chosen
    return chosen


def _is_share(name: str) -> bool:
    return "%" in name or names.has(name, SHARE_WORDS)


def _likely_groups(
    table: Table, spare: list[Column], everyone: Floats | None, has_jobs: bool, context: Context
) -> list[str]:
    """A group is counted in people, and is nowhere larger than all the residents."""
    if everyone is None and has_jobs:
        return []
    not_groups = NOT_PEOPLE_WORDS | names.JOB_WORDS
    shares = [own for own in spare if _is_share(own.name) and own.is_numeric]
    likely = []
    for column in dict.fromkeys([*countable(spare), *(shares if everyone is not None else ())]):
        if names.has(column.name, not_groups) or is_named_as_id(column.name):
            continue
        if column.numbers.min() >= 0 and column.numbers.any() and not column.is_year:
            members = _members(table, column.name, everyone, context, is_stated=False)
            if everyone is None or not _exceeds(members, everyone):
                likely.append(column.name)
    return likely


def _exceeds(members: Floats, everyone: Floats) -> bool:
    return bool(np.maximum(members - everyone, 0).sum() > MOST_EXCESS_SHARE * members.sum())


def _members(
    table: Table, name: str, everyone: Floats | None, context: Context, *, is_stated: bool = True
) -> Floats:
    members = read_counts(table, name, context)
    if _is_share(name):
        if everyone is None:
            raise InputError(
                f'"{name}" is a share, and {table.name} has no residents to apply it to.'
            )
        members = everyone * members / (100 if members.max() > 1 else 1)
    if is_stated and everyone is not None and _exceeds(members, everyone):
        context.notes.warn(f'In places, "{name}" counts more than all residents. Is it a group?')
    return members
