"""Which columns of a table count residents, jobs and groups."""

import re
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from demand.arrays import Floats
from demand.errors import AmbiguousInputError, InputError
from demand.readers import names
from demand.readers.activity import STEMS, warn_of_density
from demand.readers.context import Context
from demand.readers.evidence.columns import Column, survey
from demand.readers.evidence.counts import is_named_as_index
from demand.readers.numbers import refuse_rows
from demand.readers.people import acs
from demand.readers.people.amounts import has_percent_signs, read_amounts
from demand.readers.people.groups import MINORITY, GroupRule
from demand.readers.people.settings import NONE, PeopleSettings
from demand.readers.tables import Table
from demand.settings import suggestion

MOST_GROUPS = 20
# Estimates for a group can top the whole by a little, in a few small zones.
MOST_EXCESS_SHARE = 0.002
RESIDENT_WORDS = names.RESIDENT_WORDS | {"people", "persons", "einwohner", "habitantes"}
FRACTION_WORDS = frozenset({"share", "prop", "proportion", "fraction"})
SHARE_WORDS = FRACTION_WORDS | {"percent", "percentage", "pct", "perc"}
THING_WORDS = frozenset({"households", "hh", "dwellings", "housing", "homes"})
PLACE_WORDS = frozenset({"schools", "healthcare", "hospitals", "shops"})
SIZE_WORDS = frozenset({"area", "acres", "hectares", "km", "km2", "sqkm", "sqmi", "length", "leng"})
STATISTIC_WORDS = (names.RATE_WORDS - SHARE_WORDS) | {"median", "mean", "year"}
NOT_GROUP_WORDS = THING_WORDS | PLACE_WORDS | SIZE_WORDS | STATISTIC_WORDS | names.JOB_WORDS
# "No car" and "number over 65" are groups.
ID_WORDS = (names.ID_WORDS | names.CODE_WORDS) - {"no", "number"}
YEAR = r"(19|20)\d\d"
LODES_TOTAL, LODES_WHITE, LODES_HISPANIC = "c000", "cr01", "ct02"
# These files count one job for each worker. The others count every job.
LODES_PRIMARY_JOBS = r"JT0[135]"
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
    """By row. `used` names the columns that these came from.

    With `are_jobs`, the residents and groups are jobs, counted where their holders live.
    """

    residents: Floats | None = None
    jobs: Floats | None = None
    groups: dict[str, Floats] = field(default_factory=dict)
    used: tuple[str, ...] = ()
    are_jobs: bool = False


def lodes_key(table: Table) -> str | None:
    """The column of blocks, in a LODES residence or workplace file."""
    keys = [name for name in table.columns if names.squashed(name) in ("hgeocode", "wgeocode")]
    return keys[0] if len(keys) == 1 and _column(table, LODES_TOTAL) else None


def census_key(table: Table) -> str | None:
    """The column of areas, in a table of the US Census Bureau."""
    return lodes_key(table) or (
        _column(table, "GEOID") if acs.total_column(table.columns) else None
    )


def is_header(row: list[str]) -> bool:
    has_residents = any(names.has(cell, RESIDENT_WORDS) for cell in row)
    return names.names_points(row) or has_residents or bool(acs.total_column(row))


def has_counts(table: Table, settings: PeopleSettings) -> bool:
    """Or else it can only be a file of zones, or of groups that no name gives away."""
    stated = [settings.people_residents, settings.people_jobs, *_stated_columns(settings)]
    if (
        lodes_key(table)
        or acs.total_column(table.columns)
        or any(_column(table, name) for name in stated)
    ):
        return True
    columns = survey(table)
    return bool(_named(columns, "residents") or _named(columns, "jobs"))


def read_columns(
    table: Table, positions: list[str], settings: PeopleSettings, context: Context
) -> Counts:
    """`positions` are the columns that say where a row is."""
    by_name = {own.name: own for own in survey(table)}
    columns = [own for own in by_name.values() if own.name not in positions]
    if key := lodes_key(table):
        total = _column(table, LODES_TOTAL)
        residents, jobs = (total, None) if key.lower().startswith("h") else (None, total)
    else:
        stated = settings.people_residents or acs.total_column(table.columns)
        residents = _total(table, columns, "residents", stated, context)
        jobs = _total(table, columns, "jobs", settings.people_jobs, context)
    are_jobs = bool(key and residents) and not re.search(LODES_PRIMARY_JOBS, table.name)
    if key and residents:
        context.notes.warn(
            f"{table.name} counts jobs where their holders live, and so counts twice one who has "
            "two, and no resident who has none."
            if are_jobs
            else f"{table.name} counts residents who have a job, and no others."
        )
    everyone = read_amounts(table, by_name[residents], context) if residents else None

    # The residents of another year are no group.
    taken = {_undated(name) for name in (residents, jobs) if name}
    spare = [own for own in columns if _undated(own.name) not in taken]
    if key and jobs:
        rules = []
    elif settings.people_groups or key:
        rules = _rules_in(table, settings.people_groups or tuple(LODES_GROUPS))
    elif acs.total_column(table.columns):
        rules = acs.usual_groups(table.columns, settings.people_poverty_percent)
    else:
        likely = _likely_groups(table, spare, everyone, jobs is not None, context)
        rules = [GroupRule(name, {name: 1}) for name in likely]
    labels = LODES_GROUPS if key else {}
    groups = {
        labels.get(rule.name.lower(), rule.name): _summed(table, rule, by_name, everyone, context)
        for rule in rules
    }
    if key and everyone is not None and not settings.people_groups:
        groups |= _lodes_minority(table, by_name, everyone, context)
    used = tuple(filter(None, [residents, jobs, *(name for r in rules for name in r.signs)]))
    at_work = read_amounts(table, by_name[jobs], context) if jobs else None
    return Counts(everyone, at_work, groups, used, are_jobs)


def _rules_in(table: Table, stated: tuple[str, ...]) -> list[GroupRule]:
    """Those whose columns it has, with each named as the table does."""
    rules = []
    for text in stated:
        if column := _column(table, text):
            rules.append(GroupRule(column, {column: 1}))
            continue
        rule = GroupRule.parse(text)
        signs = {
            found: sign for name, sign in rule.signs.items() if (found := _column(table, name))
        }
        if len(signs) == len(rule.signs):
            rules.append(GroupRule(rule.name, signs))
    return rules


def _stated_columns(settings: PeopleSettings) -> list[str]:
    return [name for text in settings.people_groups or () for name in GroupRule.parse(text).signs]


def _summed(
    table: Table,
    rule: GroupRule,
    by_name: dict[str, Column],
    everyone: Floats | None,
    context: Context,
) -> Floats:
    parts = (
        s * _members(table, by_name[name], everyone, context) for name, s in rule.signs.items()
    )
    members = np.sum(list(parts), axis=0)
    if (members < -1e-6).any():
        raise InputError(f'In {table.name}, "{rule.name}" comes to less than none. Check its sum.')
    if len(rule.signs) > 1 and everyone is not None and _exceeds(members, everyone):
        context.notes.warn(
            f'In places, "{rule.name}" counts more than all residents. Do its parts overlap?'
        )
    return members


def _lodes_minority(
    table: Table, by_name: dict[str, Column], everyone: Floats, context: Context
) -> dict[str, Floats]:
    """LODES gives race and ethnicity apart, so within a block they are taken to be independent."""
    found = [_column(table, name) for name in (LODES_WHITE, LODES_HISPANIC)]
    if not all(found):
        return {}
    white, hispanic = (read_amounts(table, by_name[name], context) for name in filter(None, found))
    return {f"{MINORITY} (estimated)": everyone - white * (1 - hispanic / np.maximum(everyone, 1))}


def _undated(name: str) -> str:
    return re.sub(YEAR, "", name)


def could_be_keys(table: Table) -> list[Column]:
    """Small counts can pass for zone numbers, so a column that is named as ids comes first."""
    columns = survey(table)
    counts = [*_named(columns, "residents"), *_named(columns, "jobs")]
    spare = [own for own in columns if own not in counts]
    if not any(names.has(own.name, ID_WORDS) for own in spare):
        return spare
    return [own for own in spare if own not in numeric(spare)]


def check_stated(tables: list[Table], settings: PeopleSettings) -> None:
    """Each column that the settings name must be in one of the files."""
    known = [name for table in tables for name in table.columns]
    stated = [("residents", settings.people_residents), ("jobs", settings.people_jobs)]
    for group in settings.people_groups or ():
        if not any(_rules_in(table, (group,)) for table in tables):
            stated += [("groups", name) for name in GroupRule.parse(group).signs]
    for option, name in stated:
        if name and name.lower() != NONE and not any(_column(own, name) for own in tables):
            text = f'No file of people has a column "{name}".{suggestion(name, known)}'
            raise AmbiguousInputError(option, text, () if option == "groups" else tuple(known))
    if apart := [n for option, n in stated if option == "groups" and n and n.lower() != NONE]:
        text = f"The columns of one sum must be in one file, and these are not: {', '.join(apart)}."
        raise AmbiguousInputError("groups", text, ())


def _column(table: Table, wanted: str | None) -> str | None:
    found = (name for name in table.columns if name.casefold() == (wanted or "").casefold())
    return next(found, None) if wanted else None


def _named(columns: list[Column], what: str) -> list[Column]:
    words = RESIDENT_WORDS if what == "residents" else names.JOB_WORDS
    named = [own for own in columns if names.has(own.name, words)]
    # Models run words together, as in TOTPOP.
    named = named or [own for own in columns if STEMS[what] in own.name.lower()]
    rates = names.RATE_WORDS | SHARE_WORDS
    counts = [own for own in named if not names.has(own.name, rates)]
    return [own for own in counts if own.numbers.size and not names.is_density(own.name)]


def _total(
    table: Table, columns: list[Column], what: str, stated: str | None, context: Context
) -> str | None:
    """Of several that are named so, the one that holds the others, as pop holds pop_over_65."""
    context.notes.menus.setdefault(what, []).extend(table.columns)
    named = _named(columns, what)
    if stated:
        chosen = _column(table, stated)
        warn_of_density(chosen or "", table, context)
    elif len(named) > 1:
        largest = max(named, key=lambda own: own.numbers.sum())
        is_dated = any(re.search(YEAR, own.name) for own in named)
        if is_dated or any((own.by_row > largest.by_row).any() for own in named):
            text = f"{table.name} does not make clear which column holds all the {what}."
            raise AmbiguousInputError(what, text, tuple(own.name for own in named))
        chosen = largest.name
    else:
        chosen = named[0].name if named else None
    if chosen:
        context.notes.read_as[what] = chosen
    return chosen


def _is_share(column: Column) -> bool:
    is_named_so = "%" in column.name or names.has(column.name, SHARE_WORDS | {"rate"})
    return is_named_so or has_percent_signs(column)


def numeric(columns: list[Column]) -> list[Column]:
    """Those that hold amounts of something, and no ids or running numbers."""
    return [
        own
        for own in columns
        if (own.is_numeric or has_percent_signs(own))
        and not (own.is_sequence or own.is_code or own.is_year)
        and not (names.has(own.name, ID_WORDS) or is_named_as_index(own.name))
    ]


def _likely_groups(
    table: Table, spare: list[Column], everyone: Floats | None, has_jobs: bool, context: Context
) -> list[str]:
    """A group is counted in people, and is nowhere larger than all the residents."""
    if everyone is None and has_jobs:
        return []
    likely = []
    for column in numeric(spare):
        if _could_count_people(column) and (everyone is not None or not _is_share(column)):
            members = _members(table, column, everyone, context, is_stated=False)
            if members.any() and (everyone is None or not _exceeds(members, everyone)):
                likely.append(column.name)
    return likely


def _could_count_people(column: Column) -> bool:
    if names.has(column.name, NOT_GROUP_WORDS) or names.is_density(column.name):
        return False
    if _is_share(column):
        return has_percent_signs(column) or column.lies_within(0, 100)
    # Small fractions under any other name are an index, and not people.
    return column.numbers.min() >= 0 and (column.is_whole or column.numbers.max() > 1)


def _exceeds(members: Floats, everyone: Floats) -> bool:
    return bool(np.maximum(members - everyone, 0).sum() > MOST_EXCESS_SHARE * members.sum())


def _members(
    table: Table,
    column: Column,
    everyone: Floats | None,
    context: Context,
    *,
    is_stated: bool = True,
) -> Floats:
    name, members = column.name, read_amounts(table, column, context)
    if _is_share(column):
        if everyone is None:
            raise InputError(
                f'"{name}" is a share, and {table.name} has no residents to apply it to.'
            )
        refuse_rows(members > 100, table.name, partial(table.place, column=name), "shares over 100")
        is_fraction = members.max() <= 1 and not has_percent_signs(column)
        if is_fraction and is_stated and not names.has(name, FRACTION_WORDS):
            context.notes.warn(f'No value of "{name}" is over 1, so 0.25 is read as 25%.')
        members = everyone * members / (1 if is_fraction else 100)
    if is_stated and everyone is not None and _exceeds(members, everyone):
        context.notes.warn(f'In places, "{name}" counts more than all residents. Is it a group?')
    return members
