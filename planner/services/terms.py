"""The terms on which each kind of heavy request goes to the pool."""

from collections.abc import Sequence
from dataclasses import replace

from django.contrib.auth.models import AnonymousUser

from planner import access, throttle
from planner.models import City, CityData, Dataset, Run, User
from planner.pool import Terms

Asker = User | AnonymousUser | None


def to_preview(user: User, dataset: Dataset, *, is_quick: bool = False, page: str = "") -> Terms:
    """For work on unsaved inputs. Only a planner may ask, and each request counts."""
    access.require_planner(user)
    throttle.count("preview", user.pk)
    return Terms(
        asker=user.pk,
        city=dataset.city_id,
        is_quick=is_quick,
        too_long_to="preview. Save it as a run.",
        page=page,
        state=_state_of([dataset.city_id]),
    )


def to_answer(asker: Asker, run: Run) -> Terms:
    """For a question about a run. Its answer is for its asker alone, and is not kept."""
    return Terms(asker=asker.pk if asker else None, city=run.dataset.city_id, is_quick=True)


def to_show(asker: Asker, run: Run) -> Terms:
    """For a view of a run that is the same for all who may see it."""
    return replace(to_answer(asker, run), state=_state_of([run.dataset.city_id]))


def to_export(asker: Asker, run: Run) -> Terms:
    too_long_to = "export. Download scenario.toml, and give it to `gridwright solve --out`."
    return replace(to_show(asker, run), is_quick=False, too_long_to=too_long_to)


def to_compare(asker: Asker, runs: Sequence[Run]) -> Terms:
    cities = [run.dataset.city_id for run in runs]
    return Terms(
        asker=asker.pk if asker else None,
        city=next(iter(cities), None),
        too_long_to="compare. Try again with fewer runs.",
        state=_state_of(cities),
    )


def _state_of(city_ids: Sequence[int]) -> list[object]:
    """All of these cities that can change. A saved version is fixed, but for its scale.

    The times are there because a restored backup can reuse an id.
    """
    held = ("pk", "name", "synthetic", "archived", "current", "current__finished_at")
    return [
        *City.objects.filter(pk__in=city_ids).values_list(),
        *Dataset.objects.filter(city__in=city_ids).values_list(*held, "current__scale"),
        *CityData.objects.filter(city__in=city_ids).values_list(*held),
    ]
