from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from planner.models.uploaded import UploadedData, UploadedVersion
from reports.units import Units

DEMAND = "demand"


class City(models.Model):
    name = models.CharField(max_length=150, unique=True)
    time_zone = models.CharField(max_length=64)
    currency = models.CharField(max_length=3, blank=True, db_default="")
    distance_unit = models.CharField(
        max_length=5, choices=[("km", "km"), ("miles", "miles")], default="km", db_default="km"
    )
    flag_gap_percent = models.FloatField(
        default=5,
        db_default=5,
        validators=[MinValueValidator(0), MaxValueValidator(100)],
        help_text="A group is flagged where it fares this many points worse than everyone else.",
    )
    equity_policy = models.JSONField(
        default=dict,
        db_default={},
        help_text="The equity settings of a scenario file's [city]. Each new run freezes them.",
    )

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @property
    def units(self) -> Units:
        return Units(self.currency, self.distance_unit == "miles")


class Dataset(UploadedData):
    """A city's demand: one of the paper's patterns, or uploads that replace each other."""

    kind = DEMAND
    city = models.ForeignKey(City, models.PROTECT, related_name="datasets")
    pattern = models.CharField(max_length=20, blank=True)
    current = models.ForeignKey("DatasetVersion", models.SET_NULL, null=True, related_name="+")

    class Meta:
        ordering = ["city__name", "id"]

    @property
    def default_scale(self) -> float:
        return self.current.scale if self.current else 1.0

    @property
    def is_fitted(self) -> bool:
        return bool(self.current and self.current.fitted_from)

    @property
    def label(self) -> str:
        """What anyone who sees figures from this demand must be told about it."""
        if self.synthetic:
            return "synthetic"
        if self.is_fitted:
            return "fitted"
        return "modelled" if self.current and self.current.report.get("modelled") else ""


class DatasetVersion(UploadedVersion):
    kind = DEMAND
    city = models.ForeignKey(City, models.PROTECT, related_name="imports")
    dataset = models.ForeignKey(Dataset, models.CASCADE, null=True, related_name="versions")
    scale = models.FloatField(default=1)
    # For demand that is fitted to counts, in place of files: the data that the fit is made from.
    fitted_from = models.JSONField(default=dict, db_default={})

    class Meta:
        ordering = ["-id"]
        constraints = [models.UniqueConstraint("dataset", "number", name="one_version_per_number")]

    @property
    def data(self) -> Dataset | None:
        return self.dataset

    def new_data(self) -> Dataset:
        return Dataset(city=self.city, synthetic=self.fitted_from.get("is_synthetic", False))

    @property
    def trips_per_hour(self) -> float:
        return self.report["trips"] * self.scale
