"""What a run was given: its feed, its area and its trips."""

from demand.area import Area
from demand.projection import Projection
from transit.evaluation import Record


class HubFound(Record):
    """A place where today's buses meet, with the keys of a scenario's hub."""

    name: str
    lon: float
    lat: float
    every_min: float
    at_min: float | None


class FeedUsed(Record):
    names: list[str]
    date: str
    hours: str
    time_zone: str
    hubs: list[HubFound] = []


class AreaUsed(Record):
    width_km: float
    height_km: float
    cell_km: float
    centre_lon: float | None
    centre_lat: float | None
    rotation_deg: float

    @classmethod
    def of(cls, area: Area) -> "AreaUsed":
        return cls(
            width_km=area.width_km,
            height_km=area.height_km,
            cell_km=area.cell_km,
            centre_lon=area.centre.lon if area.centre else None,
            centre_lat=area.centre.lat if area.centre else None,
            rotation_deg=area.rotation_deg,
        )

    def as_area(self) -> Area:
        columns, rows = (round(side / self.cell_km) for side in (self.width_km, self.height_km))
        lon, lat = self.centre_lon, self.centre_lat
        centre = None if lon is None or lat is None else Projection(lon, lat)
        return Area(columns, rows, self.cell_km, centre, self.rotation_deg)


class TripAccount(Record):
    trips_per_hour: float
    riding_trips_per_hour: float
    walked_trips_per_hour: float
    outside_trips_per_hour: float
    unserved_trips_per_hour: float
