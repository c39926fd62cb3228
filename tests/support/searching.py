"""A short search on the synthetic example city, which every new installation has."""

from planner.services.inputs import first_inputs


def search_inputs(**network):
    network = {"method": "redesign", "effort": 0.02} | network
    return first_inputs(has_feed=True) | {"network": network}


def example_dataset(client):
    datasets = client.get("datasets", page_size=200)["results"]
    return min(own["id"] for own in datasets if own["name"] == "Morning commutes")


def plan_of(result):
    """All that must not depend on who did the search's tasks."""
    lines = [
        (line["name"], line["headway_min"], [own["stops"] for own in line["patterns"]])
        for line in result["built"]["lines"]
    ]
    return lines, result["search"], result["changes"], result["against_today"]["saving_percent"]
