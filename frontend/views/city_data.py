"""A city's feeds and other data: uploading them, checking the reading, and the saved versions."""

from dataclasses import replace as with_changes

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from planner.services.city_readers import READERS

from demand import limits
from demand.settings import settings_of
from frontend.fields import Field
from frontend.views.base import SignedIn, units_of
from optimizer.scenario.sections import CitySettings
from planner import access
from planner.models import City, CityData, CityDataVersion
from planner.services import cities, city_data


def _upload_page(request: SignedIn, city: City, kind: str, data: CityData | None) -> HttpResponse:
    context = {
        "city": city,
        "kind": kind,
        "label": CityData.Kind(kind).label,
        "data": data,
        "takes_several": READERS[kind].most_files > 1,
        "max_bytes": limits.MAX_FILE_BYTES,
    }
    return render(request, "city_data/upload.html", context)


def upload(request: SignedIn, pk: int, kind: str) -> HttpResponse:
    access.require_admin(request.user)
    if kind not in READERS:
        raise Http404(f"A city can be given {', '.join(READERS)}.")
    return _upload_page(request, get_object_or_404(City, pk=pk), kind, None)


def replace(request: SignedIn, pk: int) -> HttpResponse:
    access.require_admin(request.user)
    data = get_object_or_404(city_data.saved(), pk=pk)
    return _upload_page(request, data.city, data.kind, data)


def _option_fields(version: CityDataVersion) -> dict[str, list[Field]]:
    """Those that are `asked`, since they stopped the reading or were assumed, and the `others`."""
    report = version.report
    questions = [version.question] if version.question else report.get("assumptions", [])
    asked = {question["option"]: question for question in questions}
    fields: dict[str, list[Field]] = {"asked": [], "others": []}
    for name in READERS[version.kind].options:
        setting, given = settings_of(CitySettings)[name], version.options.get(name)
        read_as = report.get("read_as", {}).get(name)
        choices = report.get("menus", {}).get(name, setting.choices)
        blank = f"automatic: {read_as}" if read_as and not given else "automatic"
        if name in asked:
            setting = with_changes(setting, help=asked[name]["text"])
            choices = asked[name]["choices"]
            if version.question:
                blank = "Choose…" if choices else ""
        field = Field(
            f"options.{name}", with_changes(setting, choices=tuple(choices)), given, blank
        )
        fields["asked" if name in asked else "others"].append(field)
    return fields


def check_import(request: SignedIn, pk: int) -> HttpResponse:
    access.require_admin(request.user)
    version = get_object_or_404(CityDataVersion, pk=pk)
    if version.number is not None:
        return redirect("city-data", version.data_id)
    context = {
        "version": version,
        "report": version.report,
        "units": units_of(version.city),
        "fields": _option_fields(version),
        "overview": city_data.overview_of(version.pk) if version.report else {},
    }
    return render(request, "city_data/import.html", context)


def saved(request: SignedIn, pk: int) -> HttpResponse:
    data = get_object_or_404(city_data.saved(), pk=pk)
    context = {
        "data": data,
        "version": data.current,
        "report": data.current.report if data.current else {},
        "units": units_of(data.city),
        "versions": data.versions.exclude(number=None).prefetch_related("uploads"),
        "overview": city_data.overview_of(data.current_id),
        "dataset": cities.datasets().filter(city=data.city, archived=False, pattern="").last(),
    }
    return render(request, "city_data/saved.html", context)
