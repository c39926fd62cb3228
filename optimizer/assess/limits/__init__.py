"""The limits other than the caps. Each is one class, named by the key of its setting."""

from optimizer.assess.limits import conditions, counts, equity, people, riders
from optimizer.assess.limits.base import Limit, NetworkLimit, limits_of, needs_people

__all__ = [
    "Limit",
    "NetworkLimit",
    "conditions",
    "counts",
    "equity",
    "limits_of",
    "needs_people",
    "people",
    "riders",
]
