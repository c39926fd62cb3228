from django.db import models

from planner.models.demand import City
from planner.models.uploaded import UploadedData, UploadedVersion


class CityData(UploadedData):
    """Something known of a city besides its demand, as uploads that replace each other."""

    class Kind(models.TextChoices):
        FEED = "feed", "Feed"
        BOARDINGS = "boardings", "Observed boardings"
        STREETS = "streets", "Streets"
        PEOPLE = "people", "People"

    city = models.ForeignKey(City, models.PROTECT, related_name="data")
    kind = models.CharField(max_length=10, choices=Kind)
    current = models.ForeignKey("CityDataVersion", models.SET_NULL, null=True, related_name="+")

    class Meta:
        ordering = ["id"]


class CityDataVersion(UploadedVersion):
    city = models.ForeignKey(City, models.PROTECT, related_name="data_imports")
    kind = models.CharField(max_length=10, choices=CityData.Kind)
    data = models.ForeignKey(CityData, models.CASCADE, null=True, related_name="versions")

    class Meta:
        ordering = ["-id"]
        constraints = [models.UniqueConstraint("data", "number", name="one_upload_per_number")]

    def new_data(self) -> CityData:
        return CityData(city=self.city, kind=self.kind)
