"""Make, edit, copy and import scenarios."""

from typing import Any

from django.db import transaction
from django.utils import timezone

from demand.errors import InputError
from optimizer.problem.files import parse_toml
from optimizer.scenario import Document, parse_scenario
from optimizer.scenario.sections import as_list
from planner import access
from planner.access import Level
from planner.errors import ConflictError
from planner.models import CityData, Dataset, Run, Scenario, User
from planner.models.plans import MAX_NAME
from planner.services import city_data, outlines, runs
from planner.services.inputs import clean_inputs, thaw


def create(user: User, name: str, dataset: Dataset, inputs: object, notes: str = "") -> Scenario:
    access.require_planner(user)
    return Scenario.objects.create(
        owner=user,
        updated_by=user,
        name=name[:MAX_NAME],
        notes=notes,
        dataset=dataset,
        inputs=clean_inputs(inputs, dataset),
    )


@transaction.atomic
def update(user: User, scenario_id: int, revision: int, changes: dict[str, Any]) -> Scenario:
    """`revision` is the one that the editor started from."""
    access.get(user, Scenario, scenario_id, Level.EDIT)
    scenario = Scenario.objects.select_for_update().get(pk=scenario_id)
    if revision != scenario.revision:
        raise ConflictError(
            f"{scenario.updated_by or 'Somebody'} changed this scenario after you opened it, so "
            "your edit was not saved. Save yours as a copy, or reload to see theirs."
        )
    before = (scenario.dataset_id, scenario.inputs)
    for field, value in changes.items():
        setattr(scenario, field, value)
    scenario.inputs = clean_inputs(scenario.inputs, scenario.dataset)
    if (scenario.dataset_id, scenario.inputs) != before:
        scenario.inputs_changed_at = timezone.now()
    scenario.revision += 1
    scenario.updated_by = user
    scenario.save()
    return scenario


def duplicate(user: User, scenario: Scenario) -> Scenario:
    return create(user, f"Copy of {scenario}", scenario.dataset, scenario.inputs, scenario.notes)


def inputs_of_run(run: Run) -> Document:
    """To edit. The feeds are named only if the run left out some that the city now has."""
    inputs = thaw(run.inputs)
    used, usual = (
        [str(version.data_id) for version in versions if version.kind == CityData.Kind.FEED]
        for versions in (city_data.used_by(run), city_data.chosen_versions(run.dataset.city))
    )
    if used and set(used) != set(usual):
        inputs["city"]["feeds"] = used
    return inputs


def from_run(user: User, run: Run) -> Scenario:
    notes = "The run used an earlier version of this demand." if run.demand_replaced else ""
    return create(user, f"From {run}", run.dataset, inputs_of_run(run), notes)


def from_toml(user: User, file_name: str, data: bytes, dataset: Dataset | None) -> Scenario:
    """No file that the scenario names is opened: its demand is a dataset's."""
    document = parse_toml(data, file_name)
    outlines.refuse_tangled(document)
    demand = parse_scenario(document, file_name).demand
    if dataset is None and demand.pattern:
        dataset = Dataset.objects.filter(pattern=demand.pattern).first()
    if dataset is None:
        raise InputError(f"Choose the dataset that holds the demand for {file_name}.")
    named = ", ".join(as_list(demand.flows)) or demand.pattern
    notes = f"Imported from {file_name}."
    if named and named != dataset.pattern:
        notes += f' Its demand ({named}) and reading options are replaced by "{dataset}".'
    inputs = thaw(document)
    if dataset.is_fitted and not demand.scale_after_fit:
        # The file's scale is that of its own flows, and the counts have set this dataset's.
        inputs["demand"].pop("scale", None)
    return create(user, file_name.removesuffix(".toml"), dataset, inputs, notes)


def start_variant(user: User, run: Run, suffix: str, document: Document) -> Run:
    """On the run's own frozen data, and in a scenario of its own to go on from."""
    frozen, variant = parse_scenario(document), runs.variant(run, suffix)
    variant.inputs, variant.method = frozen.as_document(), frozen.network.method
    variant.scenario = create(user, variant.name, run.dataset, inputs_of_run(variant))
    variant.inputs_as_of = variant.scenario.inputs_changed_at
    return runs.start(user, [variant])[0]
