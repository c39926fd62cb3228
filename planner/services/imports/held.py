"""What a city has in use already, for the reading of something more."""

from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property

from demand.flows import Flows
from demand.readers.reading import File
from planner.models import City, CityData, Data, Dataset
from planner.services import cities, city_data, demand_data, uploads
from transit.gtfs.feed import Feed


@dataclass
class Held:
    """Each part is loaded when it is first asked for. Files stay on disk until `cleanup` closes."""

    city: City
    cleanup: ExitStack
    # The data that the upload is to be the next version of.
    replaced: Data | None = None

    @cached_property
    def datasets(self) -> list[Dataset]:
        """Newest first."""
        in_use = cities.datasets().filter(city=self.city, archived=False)
        return list(in_use.exclude(current=None).order_by("-id"))

    @cached_property
    def demands(self) -> dict[Dataset, Flows]:
        loaded = {dataset: demand_data.load_flows(dataset.current_id) for dataset in self.datasets}
        return {dataset: flows for dataset, flows in loaded.items() if flows}

    @cached_property
    def feeds_by_data(self) -> dict[CityData, tuple[Feed, ...]]:
        in_use = self.city.data.filter(kind=CityData.Kind.FEED, archived=False)
        return {data: city_data.load([data.current_id]).feeds for data in in_use if data.current_id}

    @property
    def in_miles(self) -> bool:
        return self.city.distance_unit == "miles"

    @property
    def feeds(self) -> list[Feed]:
        return [feed for feeds in self.feeds_by_data.values() for feed in feeds]

    def zones_files(self) -> list[list[File]]:
        """Those that came with each dataset, as they were uploaded."""
        versions = (dataset.current for dataset in self.datasets if dataset.current)
        written = (
            self.cleanup.enter_context(uploads.on_disk(version, only="zones"))
            for version in versions
        )
        return [files["zones"] for files in written if files]
