"""What a new installation starts with: an example city with a run, and the paper's."""

import logging
import tempfile
from pathlib import Path

from django.core.files import File
from django.db import transaction

from demand import example
from demand.example_people import write_example_people
from demand.patterns import PATTERNS
from optimizer.scenario import periods
from planner.models import (
    City,
    CityData,
    CityDataVersion,
    Dataset,
    DatasetVersion,
    Job,
    Scenario,
    Share,
    User,
)
from planner.models.jobs import Queue
from planner.services import runs, uploads
from planner.services.inputs import clean_inputs, first_inputs
from planner.worker.tasks import perform
from transit.example.feed import write_example_feed
from transit.example.streets import write_example_streets

log = logging.getLogger(__name__)


@transaction.atomic
def add_examples() -> None:
    """Once only: examples that an admin has deleted stay deleted."""
    if User.objects.exists() or City.objects.exists():
        return
    log.info("Adding the example city. A worker plans its week, in about a minute")
    city = City.objects.create(
        name="Example city (synthetic)", time_zone=example.TIME_ZONE, currency="USD"
    )
    with tempfile.TemporaryDirectory() as folder:
        flows, zones = example.write_example(Path(folder))
        demand = DatasetVersion(city=city, name="Morning commutes", scale=example.SCALE)
        _perform_now(demand, flows=flows, zones=zones)
        feed = CityDataVersion(city=city, kind=CityData.Kind.FEED, name="Radial routes")
        _perform_now(feed, file01=write_example_feed(Path(folder)))
        streets = CityDataVersion(
            city=city,
            kind=CityData.Kind.STREETS,
            name="Town streets",
            options={"streets_credit": "synthetic"},
        )
        _perform_now(streets, file01=write_example_streets(Path(folder)))
        people = CityDataVersion(city=city, kind=CityData.Kind.PEOPLE, name="Residents and jobs")
        _perform_now(people, file01=write_example_people(Path(folder)))
    city.datasets.update(synthetic=True)
    city.data.update(synthetic=True)

    dataset = city.datasets.get()
    scenario = Scenario.objects.create(
        name="Example: a grid for today’s buses",
        dataset=dataset,
        inputs=clean_inputs(first_inputs(has_feed=True) | {"periods": periods.PRESET}, dataset),
    )
    run = runs.of_scenario(scenario)
    # A worker finds it waiting. Among the batches, it holds up nobody's first run.
    run.task, run.queue = "run", Queue.BATCH
    run.save()
    for work in (scenario, run):
        work.shares.create(audience=Share.Audience.AGENCY)

    paper = City.objects.create(name="The paper's city (synthetic)", time_zone="UTC")
    for pattern in PATTERNS:
        Dataset.objects.create(
            city=paper, name=pattern.capitalize(), pattern=pattern, synthetic=True
        )


def _perform_now(job: Job, **files: Path) -> None:
    """Not by a worker, since the scenario needs the data that these jobs read."""
    job.task = str(job._meta.model_name)
    job.save()
    for role, path in files.items():
        with path.open("rb") as stream:
            uploads.store(job, role, File(stream))
    perform(job.pk)
