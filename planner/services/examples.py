"""What a new installation starts with: an example city with a finished run, and the paper's."""

import tempfile
from pathlib import Path

from django.core.files import File
from django.db import transaction

from demand import example
from demand.patterns import PATTERNS
from planner.jobs.tasks import perform
from planner.models import City, Dataset, DatasetVersion, Scenario, Share, User
from planner.services import runs, uploads
from planner.services.inputs import clean_inputs

INPUTS = {
    "parameters": {"preset": "agency"},
    "limits": {"min_spacing_km": 0.4, "max_fleet": 190},
    "timetable": {"headways_min": [5, 6, 7.5, 10, 12, 15, 20, 30, 60]},
}


@transaction.atomic
def add_examples() -> None:
    """Once only: examples that an admin has deleted stay deleted."""
    if User.objects.exists() or City.objects.exists():
        return
    city = City.objects.create(name="Example city (synthetic)", time_zone=example.TIME_ZONE)
    version = DatasetVersion.objects.create(
        task="datasetversion", city=city, name="Morning commutes", scale=example.SCALE
    )
    with tempfile.TemporaryDirectory() as folder:
        for role, path in zip(("flows", "zones"), example.write_example(Path(folder)), strict=True):
            with path.open("rb") as stream:
                uploads.store(version, role, File(stream))
    # Performed here and now, so that the first page anyone sees has a network on it.
    perform(version.pk)
    city.datasets.update(synthetic=True)

    dataset = city.datasets.get()
    scenario = Scenario.objects.create(
        name="Example: a 190-bus network", dataset=dataset, inputs=clean_inputs(INPUTS, dataset)
    )
    run = runs.of_scenario(scenario)
    run.task = "run"
    run.save()
    perform(run.pk)
    for work in (scenario, run):
        work.shares.create(audience=Share.Audience.AGENCY)

    paper = City.objects.create(name="The paper's city (synthetic)", time_zone="UTC")
    for pattern in PATTERNS:
        Dataset.objects.create(
            city=paper, name=pattern.capitalize(), pattern=pattern, synthetic=True
        )
