from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.utils import timezone

from optimizer.scenario.methods import METHODS, Method
from planner.models.demand import Dataset, DatasetVersion
from planner.models.jobs import Job
from planner.models.people import User

MAX_NAME = 200


class Work(models.Model):
    """Something that is private to its owner until shared."""

    owner = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    name = models.CharField(max_length=MAX_NAME)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        abstract = True
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name


class Scenario(Work):
    """`inputs` is a scenario document without the demand's source, which `dataset` gives."""

    dataset = models.ForeignKey(Dataset, models.PROTECT, related_name="scenarios")
    notes = models.TextField(blank=True, max_length=20_000)
    inputs = models.JSONField(default=dict)
    archived = models.BooleanField(default=False)
    revision = models.PositiveIntegerField(default=1)
    updated_at = models.DateTimeField(auto_now=True)
    updated_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    inputs_changed_at = models.DateTimeField(default=timezone.now)


class Sweep(Work):
    setting = models.CharField(max_length=60)


class Run(Job):
    """Its inputs and the versions of its data are frozen: no later edit changes a run."""

    name = models.CharField(max_length=MAX_NAME)
    scenario = models.ForeignKey(Scenario, models.SET_NULL, null=True, related_name="runs")
    dataset = models.ForeignKey(Dataset, models.PROTECT, related_name="runs")
    version = models.ForeignKey(DatasetVersion, models.PROTECT, null=True, related_name="runs")
    city_data_versions = ArrayField(models.BigIntegerField(), default=list, db_default=[])
    sweep = models.ForeignKey(Sweep, models.SET_NULL, null=True, related_name="runs")
    inputs = models.JSONField()
    inputs_as_of = models.DateTimeField(default=timezone.now)
    solver = models.CharField(max_length=40)
    method = models.CharField(max_length=20, default="grid", db_default="grid")
    problems = models.JSONField(default=list)
    outcome = models.CharField(max_length=10, blank=True)
    summary = models.JSONField(default=dict)
    result = models.JSONField(null=True)
    ground = models.JSONField(null=True)
    starred_by = models.ManyToManyField(User, related_name="starred_runs")

    HEAVY = ("inputs", "result", "ground")

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    @property
    def made_by(self) -> Method:
        return METHODS[self.method]

    @property
    def standing(self) -> str:
        """Its status as every page words it."""
        if self.outcome == "infeasible":
            return "no plan"
        return "breaks a limit" if self.problems else self.status

    @property
    def scenario_changed(self) -> bool:
        return bool(self.scenario and self.scenario.inputs_changed_at > self.inputs_as_of)

    @property
    def demand_replaced(self) -> bool:
        return self.dataset.current_id != self.version_id

    @property
    def demand_label(self) -> str:
        """Of the version that it used, whatever has replaced that since."""
        if self.dataset.synthetic:
            return "synthetic"
        if self.inputs.get("demand", {}).get("from_boardings"):
            return "fitted"
        modelled = DatasetVersion.objects.filter(pk=self.version_id or 0, report__modelled=True)
        return "modelled" if modelled.exists() else ""


class DemandTrial(Job):
    """A run's plan, ridden by the trips of another dataset."""

    # Not "run", which is the name by which any job reaches the run that it is.
    tried = models.ForeignKey(Run, models.CASCADE, related_name="trials")
    version = models.ForeignKey(DatasetVersion, models.CASCADE, related_name="trials")
    figures = models.JSONField(null=True)

    class Meta:
        ordering = ["pk"]


class Comparison(Work):
    # Not a relation: the order matters, and a deleted run should leave a visible gap.
    run_ids = ArrayField(models.BigIntegerField())


class Study(Work):
    solvers = ArrayField(models.CharField(max_length=40))


class StudyPart(Job):
    study = models.ForeignKey(Study, models.CASCADE, related_name="parts")
    pattern = models.CharField(max_length=20)
    trips_per_hour = models.PositiveIntegerField()
    rows = models.JSONField(default=list)

    class Meta:
        ordering = ["pk"]
