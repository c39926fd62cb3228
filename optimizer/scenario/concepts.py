"""The three concepts that a board chooses among, by the share of bus-hours for coverage."""

from optimizer.scenario import Document
from optimizer.scenario.methods import REDESIGN

CONCEPTS = {"Ridership": 0.0, "Balanced": 15.0, "Coverage": 35.0}


def concept_documents(document: Document) -> dict[str, Document]:
    """By name. Each is a redesign of all routes, with the scenario's budget and conditions."""
    network = document.get("network", {}) | {"method": REDESIGN.name}
    network |= {"max_changes": None, "phases": None}
    return {
        name: document | {"network": network | {"coverage_percent": percent}}
        for name, percent in CONCEPTS.items()
    }
