"""What a result says of each line."""

from tests.optimizer.headways.town import EAST, FAR_EAST, WEST, Line, town
from tests.support.solving import solved


def test_loads_both_ways_are_listed_in_the_order_of_the_lines_stops(tmp_path):
    # The way out starts at the far end, so the riders, who go east, are on the way back.
    line = Line("Long", 90, stops=(FAR_EAST, EAST, WEST))
    problem = town(tmp_path, [line], network={"method": "today"})
    (described,) = solved(problem).built.lines
    assert described.load_per_hour == [[0, 0], [0, 90]]
    assert [own.load_per_hour for own in described.patterns] == [[0, 0], [90, 0]]
