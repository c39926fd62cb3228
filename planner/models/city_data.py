from django.db import models

from planner.models.demand import City
from planner.models.jobs import Job


class CityData(models.Model):
    """Something known of a city besides its demand, as uploads that replace each other."""

    class Kind(models.TextChoices):
        FEED = "feed", "Feed"
        BOARDINGS = "boardings", "Observed boardings"
        STREETS = "streets", "Streets"
        PEOPLE = "people", "People"

    city = models.ForeignKey(City, models.PROTECT, related_name="data")
    kind = models.CharField(max_length=10, choices=Kind)
    name = models.CharField(max_length=150)
    synthetic = models.BooleanField(default=False)
    archived = models.BooleanField(default=False)
    current = models.ForeignKey("CityDataVersion", models.SET_NULL, null=True, related_name="+")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name


class CityDataVersion(Job):
    """An upload, with what was read in its payloads. Once saved it has a number, and is fixed."""

    city = models.ForeignKey(City, models.PROTECT, related_name="data_imports")
    kind = models.CharField(max_length=10, choices=CityData.Kind)
    data = models.ForeignKey(CityData, models.CASCADE, null=True, related_name="versions")
    number = models.PositiveIntegerField(null=True)
    name = models.CharField(max_length=150)
    draft = models.BooleanField(default=False)
    options = models.JSONField(default=dict)
    question = models.JSONField(null=True)
    report = models.JSONField(default=dict)

    class Meta:
        ordering = ["-id"]
        constraints = [models.UniqueConstraint("data", "number", name="one_upload_per_number")]
