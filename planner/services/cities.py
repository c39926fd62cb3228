"""List datasets, and delete a city."""

from django.db import transaction
from django.db.models import QuerySet

from demand.wording import counted
from planner import access
from planner.errors import ConflictError
from planner.models import City, Dataset, DatasetVersion, User
from planner.services import audit


def datasets() -> QuerySet[Dataset]:
    heavy = (f"current__{name}" for name in DatasetVersion.HEAVY)
    return Dataset.objects.select_related("city", "current").defer(*heavy)


@transaction.atomic
def delete_city(admin: User, city: City) -> None:
    access.require_admin(admin)
    unsaved = (uploads.filter(number=None) for uploads in (city.imports, city.data_imports))
    if count := sum(own.count() for own in (city.datasets, city.data, *unsaved)):
        held = counted(count, "dataset, feed or upload", "datasets, feeds or uploads")
        raise ConflictError(f'"{city}" still has {held}, so it was not deleted. Empty it first.')
    audit.delete(admin, city)
