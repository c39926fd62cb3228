from planner.models.city_data import CityData, CityDataVersion
from planner.models.demand import City, Dataset, DatasetVersion
from planner.models.files import Payload, Upload, UploadChunk
from planner.models.jobs import Job, Worker
from planner.models.people import AccountLink, ApiToken, AuditEntry, User
from planner.models.plans import Comparison, DemandTrial, Run, Scenario, Study, StudyPart, Sweep
from planner.models.searches import LiveSearch, SearchTask
from planner.models.sharing import Comment, Share

# A city's data of any kind, and one upload of it.
Data = Dataset | CityData
Version = DatasetVersion | CityDataVersion

__all__ = [
    "AccountLink",
    "ApiToken",
    "AuditEntry",
    "City",
    "CityData",
    "CityDataVersion",
    "Comment",
    "Comparison",
    "Data",
    "Dataset",
    "DatasetVersion",
    "DemandTrial",
    "Job",
    "LiveSearch",
    "Payload",
    "Run",
    "Scenario",
    "SearchTask",
    "Share",
    "Study",
    "StudyPart",
    "Sweep",
    "Upload",
    "UploadChunk",
    "User",
    "Version",
    "Worker",
]
