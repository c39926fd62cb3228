"""A city's streets as the background of its maps."""

from collections.abc import Sequence

from django.http import Http404

from planner.models import CityData, CityDataVersion, Run, User
from planner.services import payloads

BACKGROUND = "background"


def version_among(version_ids: Sequence[int]) -> int | None:
    """A drawing names its streets, which a page then fetches once, and only if it lacks tiles."""
    streets = CityDataVersion.objects.filter(pk__in=version_ids, kind=CityData.Kind.STREETS)
    return streets.values_list("pk", flat=True).first()


def background_for(user: User, version_id: int) -> bytes:
    """As JSON. An upload that is not saved yet is for admins alone."""
    is_saved = CityDataVersion.objects.filter(pk=version_id).exclude(number=None).exists()
    return _background(version_id, is_saved or user.is_admin)


def background_of_runs(runs: Sequence[Run], version_id: int) -> bytes:
    """For the holder of a link, who may see the streets of its runs and no others."""
    return _background(version_id, any(version_id in run.city_data_versions for run in runs))


def _background(version_id: int, is_allowed: bool) -> bytes:
    found = payloads.get(version_id, BACKGROUND) if is_allowed else None
    if found is None:
        raise Http404("There are no such streets.")
    return found
