import zipfile

from tests.support.cities import EXAMPLE_WITH_FEED, EXAMPLES
from transit.example.feed import write_example_feed


def tables_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_the_feed_in_examples_is_the_one_that_a_new_installation_gets(tmp_path):
    made = write_example_feed(tmp_path)
    assert tables_of(made) == tables_of(EXAMPLES / made.name)


def test_the_example_feed_reads_with_nothing_to_note():
    assert EXAMPLE_WITH_FEED.problem().busiest_period.today.warnings == []
