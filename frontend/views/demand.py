"""Cities, uploads and datasets."""

from django.db.models import Prefetch
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from demand import scaling
from demand.settings import settings_of
from frontend.reading_fields import reading_fields
from frontend.views.base import SignedIn
from frontend.views.riders import fit_choices, fit_context
from frontend.views.uploads import check_context, upload_context
from optimizer.scenario.sections import time_zones
from optimizer.scenario.sections.equity import EquityPolicy
from planner import access
from planner.models import City, CityDataVersion, DatasetVersion
from planner.models.demand import DEMAND
from planner.services import cities, city_data, fits
from planner.services.imports import saved
from transit.counts.quality import FitQuality


def city_list(request: SignedIn) -> HttpResponse:
    unsaved = DatasetVersion.objects.filter(number=None).defer(*DatasetVersion.HEAVY)
    found = City.objects.prefetch_related(
        Prefetch("datasets", cities.datasets()),
        Prefetch("imports", unsaved, "unsaved"),
        Prefetch("data", city_data.saved()),
        Prefetch("data_imports", CityDataVersion.objects.filter(number=None), "unsaved_data"),
    )
    return render(
        request,
        "demand/cities.html",
        {
            "cities": found,
            "zones": sorted(time_zones()),
            "policy_settings": settings_of(EquityPolicy),
        },
    )


def upload(request: SignedIn, pk: int, *, replacing: bool = False) -> HttpResponse:
    access.require_admin(request.user)
    dataset = get_object_or_404(cities.datasets(), pk=pk) if replacing else None
    city = dataset.city if dataset else get_object_or_404(City, pk=pk)
    context = upload_context(city, DEMAND, dataset) | {"dataset": dataset}
    return render(request, "demand/upload.html", context)


def check_import(request: SignedIn, pk: int) -> HttpResponse:
    access.require_admin(request.user)
    version = get_object_or_404(DatasetVersion, pk=pk)
    if version.number is not None:
        return redirect("dataset", version.dataset_id)
    if version.fitted_from:
        return render(request, "counts/fitting.html", {"version": version})
    context = check_context(version) | {
        "suggestion": version.report and scaling.suggestion(version.report),
        "kept_scale": version.scale if version.dataset_id or version.scale != 1 else None,
        **reading_fields(version),
    }
    return render(request, "demand/import.html", context)


def dataset(request: SignedIn, pk: int) -> HttpResponse:
    found = get_object_or_404(cities.datasets(), pk=pk)
    context = {
        "dataset": found,
        "units": found.city.units,
        "report": found.current and found.current.report,
        "suggestion": found.current and scaling.suggestion(found.current.report),
        "versions": saved.versions_of(found).prefetch_related("uploads"),
        "overview": saved.overview_of(found),
    }
    if found.current and found.is_fitted:
        context |= {
            "fit": fit_context(FitQuality(**found.current.report["fit"]), found.city.units),
            "fit_choices": fit_choices(found.city),
            "is_outdated": fits.is_outdated(found.current),
        }
    return render(request, "demand/dataset.html", context)
