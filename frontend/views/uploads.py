"""What the pages for uploading and for checking an upload show, whatever its kind."""

from typing import Any

from django.urls import reverse

from demand import limits
from planner.models import City, Data, Dataset, Version
from planner.services.imports import pipeline, saved
from planner.services.imports.kinds import KINDS


def upload_context(city: City, kind: str, replaced: Data | None) -> dict[str, Any]:
    last = replaced.current if replaced else None
    return {
        "city": city,
        "last_version": last,
        "last_options": KINDS[kind].described(last.options) if last else [],
        "max_bytes": limits.MAX_FILE_BYTES,
    }


def check_context(version: Version) -> dict[str, Any]:
    again = reverse("city-upload", args=[version.city_id, version.kind])
    if replaced := version.data:
        route = "replace" if isinstance(replaced, Dataset) else "city-replace"
        again = reverse(route, args=[replaced.pk])
    other_kind = version.notes.get("looks_like")
    return {
        "version": version,
        "report": version.report,
        "units": version.city.units,
        "overview": saved.overview_of_version(version.pk),
        "effects": pipeline.effects(version),
        "again": again,
        "other_kind": other_kind and {"name": other_kind, "label": KINDS[other_kind].label},
    }
