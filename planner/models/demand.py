from django.db import models

from planner.models.jobs import Job


class City(models.Model):
    name = models.CharField(max_length=150, unique=True)
    time_zone = models.CharField(max_length=64)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class Dataset(models.Model):
    """A city's demand: one of the paper's patterns, or uploads that replace each other."""

    city = models.ForeignKey(City, models.PROTECT, related_name="datasets")
    name = models.CharField(max_length=150)
    pattern = models.CharField(max_length=20, blank=True)
    synthetic = models.BooleanField(default=False)
    archived = models.BooleanField(default=False)
    current = models.ForeignKey("DatasetVersion", models.SET_NULL, null=True, related_name="+")

    class Meta:
        ordering = ["city__name", "id"]

    def __str__(self) -> str:
        return self.name

    @property
    def default_scale(self) -> float:
        return self.current.scale if self.current else 1.0

    @property
    def label(self) -> str:
        """What anyone who sees figures from this demand must be told about it."""
        if self.synthetic:
            return "synthetic"
        return "modelled" if self.current and self.current.report.get("modelled") else ""


class DatasetVersion(Job):
    """An import. Once saved it has a number, and never changes again."""

    city = models.ForeignKey(City, models.PROTECT, related_name="imports")
    dataset = models.ForeignKey(Dataset, models.CASCADE, null=True, related_name="versions")
    number = models.PositiveIntegerField(null=True)
    name = models.CharField(max_length=150)
    draft = models.BooleanField(default=False)
    options = models.JSONField(default=dict)
    scale = models.FloatField(default=1)
    notes = models.JSONField(default=dict)
    report = models.JSONField(default=dict)
    overview = models.JSONField(default=dict)
    flows = models.BinaryField(null=True)

    HEAVY = ("notes", "overview", "flows")

    class Meta:
        ordering = ["-id"]
        constraints = [models.UniqueConstraint("dataset", "number", name="one_version_per_number")]

    @property
    def trips_per_hour(self) -> float:
        return self.report["trips"] * self.scale


class Upload(models.Model):
    """An original file. It lives in the database, which is all that workers share."""

    version = models.ForeignKey(DatasetVersion, models.CASCADE, related_name="uploads")
    role = models.CharField(max_length=10)
    name = models.CharField(max_length=255)
    size_bytes = models.BigIntegerField()

    class Meta:
        ordering = ["role"]

    def __str__(self) -> str:
        return self.name


class UploadChunk(models.Model):
    upload = models.ForeignKey(Upload, models.CASCADE, related_name="chunks")
    data = models.BinaryField()

    def __str__(self) -> str:
        return f"part of {self.upload}"
