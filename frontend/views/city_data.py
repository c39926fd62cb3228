"""A city's feeds and other data: uploading them, checking the reading, and the saved versions."""

from dataclasses import replace as with_changes
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from frontend.fields import Field
from frontend.views import demand
from frontend.views.base import SignedIn
from frontend.views.riders import fit_choices
from frontend.views.uploads import check_context, upload_context
from planner import access
from planner.models import City, CityData, CityDataVersion
from planner.models.demand import DEMAND
from planner.services import cities, city_data
from planner.services.imports.kinds import KINDS
from planner.services.imports.saved import displaced_by, overview_of, versions_of
from planner.services.uploads import FILES


def _upload_page(request: SignedIn, city: City, kind: str, data: CityData | None) -> HttpResponse:
    context = upload_context(city, kind, data) | {
        "kind": kind,
        "label": KINDS[kind].label,
        "data": data,
        "takes_several": KINDS[kind].most_files[FILES] > 1,
    }
    return render(request, "city_data/upload.html", context)


def upload(request: SignedIn, pk: int, kind: str) -> HttpResponse:
    access.require_admin(request.user)
    if kind == DEMAND:
        return demand.upload(request, pk)
    if kind not in KINDS:
        raise Http404(f"A city can be given {', '.join(KINDS)}.")
    return _upload_page(request, get_object_or_404(City, pk=pk), kind, None)


def replace(request: SignedIn, pk: int) -> HttpResponse:
    access.require_admin(request.user)
    data = get_object_or_404(city_data.saved(), pk=pk)
    return _upload_page(request, data.city, data.kind, data)


def _option_fields(version: CityDataVersion) -> dict[str, list[Field]]:
    """Those that are `asked`, since they stopped the reading or were assumed, and the `others`."""
    report = version.report
    questions: list[Any] = report.get("assumptions", [])
    if version.question:
        questions = [version.question]
    asked = {question["option"]: question for question in questions}
    fields: dict[str, list[Field]] = {"asked": [], "others": []}
    for name, setting in KINDS[version.kind].settings.items():
        given = version.options.get(name)
        read_as = report.get("read_as", {}).get(name)
        choices = report.get("menus", {}).get(name, setting.choices)
        blank = f"automatic: {read_as}" if read_as and not given else "automatic"
        if name in asked:
            setting = with_changes(setting, help=asked[name]["text"])
            choices = asked[name]["choices"]
            if version.question:
                blank = "Choose…" if choices else ""
        if choices and isinstance(given, str) and given not in choices:
            # The reader takes an answer in any case, which the menu must then hold.
            choices = [given, *choices]
        field = Field(
            f"options.{name}", with_changes(setting, choices=tuple(choices)), given, blank
        )
        fields["asked" if name in asked else "others"].append(field)
    return fields


def _other_warnings(report: dict[str, Any]) -> list[str]:
    """Those that are not listed among the findings."""
    listed = {finding["text"] for finding in report.get("findings", ())}
    return [warning for warning in report.get("warnings", ()) if warning not in listed]


def check_import(request: SignedIn, pk: int) -> HttpResponse:
    access.require_admin(request.user)
    version = get_object_or_404(CityDataVersion, pk=pk)
    if version.number is not None:
        return redirect("city-data", version.data_id)
    context = check_context(version) | {
        "fields": _option_fields(version),
        "other_warnings": _other_warnings(version.report),
        "same_as": []
        if version.data
        else CityData.objects.filter(pk__in=version.notes.get("same_as", [])),
    }
    return render(request, "city_data/import.html", context)


def saved(request: SignedIn, pk: int) -> HttpResponse:
    data = get_object_or_404(city_data.saved(), pk=pk)
    report = data.current.report if data.current else {}
    context = {
        "data": data,
        "version": data.current,
        "report": report,
        "other_warnings": _other_warnings(report),
        "units": data.city.units,
        "versions": versions_of(data).prefetch_related("uploads"),
        "overview": overview_of(data),
        "fit_choices": fit_choices(data.city) if data.kind == CityData.Kind.BOARDINGS else None,
        "in_its_place": displaced_by(data) if data.archived else [],
        "dataset": cities.datasets().filter(city=data.city, archived=False, pattern="").last(),
    }
    return render(request, "city_data/saved.html", context)
