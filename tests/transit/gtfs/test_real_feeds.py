"""The checks find in real feeds what is wrong with them, and nothing else."""

import pytest

from demand.readers.reading import File
from transit.gtfs.reading import read_feeds

FOUND = {
    "addison-vermont/addisoncounty-vt-us-gtfs.zip": set(),
    # Its shapes.txt is long enough for DuckDB to read in parts.
    "dc-city/rail-gtfs-static.zip": set(),
    # Frederick's route 10 calls at a stop across town between two on Hillcrest Drive, and lists
    # one trip twice. Annapolis runs two calendars on two holidays. VRE draws each line one way.
    "feeds/Washington_DC.zip": {"far_stops", "doubled_trips", "turned_shapes"},
    "feeds/bydgoszcz.gtfs.zip": set(),
    "feeds/saopaulo.zip": set(),
    "logan/gtfs": set(),
    "madison/mmt_gtfs.zip": set(),
    # Routes 81 and 82 have each Saturday trip in two services.
    "madison/mmt_gtfs_2023.zip": {"doubled_trips"},
    "porto-alegre/poa.zip": set(),
    "porto-alegre/poa_trensurb.zip": {"turned_shapes"},
}


@pytest.mark.parametrize("path", FOUND)
def test_what_the_checks_find(sample_data, path):
    feeds = read_feeds([File.at(sample_data / path)])
    assert {finding.code for feed in feeds for finding in feed.findings} == FOUND[path]
