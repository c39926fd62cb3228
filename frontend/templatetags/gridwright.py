"""How numbers, times and links to other pages are written."""

import datetime
import json
import re
from typing import Any
from urllib.parse import urlsplit

from django import template
from django.conf import settings
from django.http import HttpRequest
from django.utils import timezone
from django.utils.html import format_html
from django.utils.text import Truncator

from demand import wording
from demand.readers.options import ReadOptions
from demand.settings import settings_of
from optimizer.result.schema import Line
from optimizer.scenario.methods import METHODS
from optimizer.scenario.sections import NetworkSettings
from planner.models import City, CityData, User
from planner.services import comments, searches
from reports.units import Units

register = template.Library()


@register.filter
def number(value: object, digits: int = 0) -> str:
    return f"{value:,.{digits}f}" if isinstance(value, int | float) else "–"


@register.filter
def amount(value: object) -> str:
    return wording.amount(value) if isinstance(value, int | float) else "–"


@register.filter
def percent(share: float, digits: int = 1) -> str:
    return f"{share:.{digits}%}"


@register.filter
def value_of(values: dict[str, Any] | None, key: str) -> Any:
    return (values or {}).get(key)


@register.filter
def times(value: object, factor: float) -> float | None:
    return value * factor if isinstance(value, int | float) else None


@register.filter
def signed(value: float, digits: int = 0) -> str:
    text = f"{abs(value):,.{digits}f}"
    return text if not float(text.replace(",", "")) else ("+" if value > 0 else "−") + text


@register.filter
def distance(length_km: float, units: Units) -> str:
    return f"{units.from_km(length_km):,.1f}"


@register.filter
def length_in(length_km: float | None, units: Units) -> str:
    """With its unit, which is metres or feet for a short one."""
    return "–" if length_km is None else units.length(length_km)


@register.filter
def method_name(method: str) -> str:
    return METHODS[method].short_label


@register.filter
def by_name(lines: list[Line]) -> list[Line]:
    """A search leaves its lines in no order that a reader could look one up by."""
    return sorted(lines, key=lambda line: wording.in_natural_order(line.name))


@register.filter
def has_feed(city: City) -> bool:
    return any(own.kind == CityData.Kind.FEED and not own.archived for own in city.data.all())


@register.filter
def search_time(city: City) -> str:
    return searches.usual_time(city)


@register.filter
def unread_comments(user: User) -> int:
    return comments.unread(user).count()


@register.filter
def option_label(name: str) -> str:
    setting = settings_of(ReadOptions).get(name)
    return setting.label if setting else name.capitalize()


@register.filter
def cell(text: str) -> str:
    """A cell of a file's preview, short enough for its table."""
    return Truncator(re.sub(r"^(-?\d+\.\d{6})\d+$", r"\1…", text)).chars(24)


@register.filter
def when(moment: datetime.datetime | None) -> str:
    """The page's script rewrites it in the reader's own time zone."""
    if moment is None:
        return "never"
    local = timezone.localtime(moment)
    return format_html(
        '<time datetime="{}">{}</time>', local.isoformat(), f"{local:%d %b %Y, %H:%M}"
    )


@register.simple_tag
def json_of(**members: object) -> str:
    """For a `data-body`. It is escaped like any other text."""
    return json.dumps(members)


@register.simple_tag
def tile_settings() -> dict[str, str]:
    return {
        "url": settings.TILE_URL,
        "attribution": settings.TILE_ATTRIBUTION,
        "link": settings.TILE_ATTRIBUTION_URL,
    }


@register.simple_tag(takes_context=True)
def nav_link(context: Any, path: str, label: str, *also: str) -> str:
    here = context["request"].path.startswith((path, *also))
    return format_html(
        '<a href="{}" aria-current="{}">{}</a>', path, "page" if here else "false", label
    )


@register.inclusion_tag("parts/sort.html", takes_context=True)
def sort_link(context: Any, key: str, label: str) -> dict[str, Any]:
    current = context["request"].GET.get("sort") or "-created"
    return {
        "request": context["request"],
        "label": label,
        "next": f"-{key}" if current == key else key,
        "arrow": {key: "▲", f"-{key}": "▼"}.get(current, ""),
    }


@register.simple_tag(takes_context=True)
def with_query(context: Any, parameter: str, value: object) -> str:
    query = context["request"].GET.copy()
    query[parameter or "page"] = value
    return f"?{query.urlencode()}"


@register.filter
def is_on_loopback(request: HttpRequest) -> bool:
    return urlsplit(f"//{request.get_host()}").hostname in ("localhost", "127.0.0.1", "::1")


@register.filter
def solver_name(solver: str) -> str:
    return dict(settings_of(NetworkSettings)["solver"].options).get(solver, solver)
