"""Saved data of any kind: its versions, which of it is in use, and deleting it."""

from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet

from demand.overview import overview
from demand.patterns import pattern_flows
from demand.site import AreaSettings, fit_area
from demand.wording import counted
from optimizer.grid.preparation import PATTERN_TRIPS_PER_HOUR
from planner import access
from planner.errors import ConflictError
from planner.models import City, CityData, Data, Dataset, Run, Scenario, User
from planner.services import audit, payloads
from planner.services.imports.kinds import KINDS


def versions_of(data: Data) -> QuerySet:
    """Those that were saved, newest first."""
    return data.versions.exclude(number=None).defer("notes").order_by("-number")


def overview_of(data: Data) -> dict[str, Any]:
    """What its page draws."""
    if isinstance(data, Dataset) and data.pattern:
        area = fit_area(AreaSettings(), None)
        return overview(pattern_flows(data.pattern, PATTERN_TRIPS_PER_HOUR, area), None)
    return overview_of_version(data.current_id)


def overview_of_version(version_id: int | None) -> dict[str, Any]:
    return payloads.get_json(version_id or 0, payloads.OVERVIEW) or {}


def displaced_by(data: Data) -> list[CityData]:
    """What is in use, and cannot be so together with this data. The data need not be saved yet."""
    if not KINDS[data.kind].one_in_use:
        return []
    return list(data.city.data.filter(kind=data.kind, archived=False).exclude(pk=data.pk or 0))


def effects_of_saving(data: Data) -> list[str]:
    """What saving a version of this data does besides, in words."""
    restored = [f'Saving restores "{data}", which is archived.'] if data.archived else []
    return restored + [
        f'Saving archives "{other}", since a run takes one set of {KINDS[data.kind].label.lower()}.'
        for other in displaced_by(data)
    ]


def lock(city: City) -> None:
    """Make changes to what the city has in use take turns, until the transaction ends."""
    City.objects.select_for_update(no_key=True).get(pk=city.pk)


@transaction.atomic
def set_archived(admin: User | None, data: Data, archived: bool) -> None:
    """Archive the data, or put it in use, which archives whatever it displaces."""
    lock(data.city)
    for other in [] if archived else displaced_by(data):
        set_archived(admin, other, True)
    if type(data).objects.filter(pk=data.pk).exclude(archived=archived).update(archived=archived):
        audit.record(admin, "archived" if archived else "restored", audit.named(data))
    data.archived = archived


@transaction.atomic
def delete(admin: User, data: Data) -> None:
    """Refused while any scenario names the data, or any run was made with it."""
    access.require_admin(admin)
    if isinstance(data, Dataset):
        in_periods = Q(inputs__periods__contains=[{"dataset": str(data.pk)}])
        in_scenario = in_run = Q(dataset=data) | in_periods
    else:
        in_scenario = Q(inputs__city__feeds__contains=[str(data.pk)])
        in_run = Q(city_data_versions__overlap=list(data.versions.values_list("pk", flat=True)))
    counts = {
        "scenario": Scenario.objects.filter(in_scenario).count(),
        "run": Run.objects.filter(in_run).count(),
    }
    if uses := [counted(count, what) for what, count in counts.items() if count]:
        raise ConflictError(
            f'"{data}" is used by {" and ".join(uses)}, so it was not deleted. Archive it to keep '
            "it out of new scenarios."
        )
    audit.delete(admin, data)
