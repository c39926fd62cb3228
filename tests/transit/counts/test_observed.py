import pytest

from demand.counts.settings import CountSettings
from demand.errors import CityQuestionError, InputError
from demand.readers.reading import File
from optimizer.problem.city import City
from optimizer.problem.problem import Problem
from tests.optimizer.headways.town import Line, town
from tests.support.files import put
from tests.support.solving import solved
from transit.counts.reading import read_counts

LINES = Line("6", 200), Line("12", 50), Line("X1", 150)
COUNTS = [["Route", "Boardings"], ["6", 500], ["12", 400], ["X1", 100]]


@pytest.fixture
def problem(tmp_path):
    return town(tmp_path, LINES)


@pytest.fixture
def read(tmp_path, problem):
    def read_rows(rows, **settings):
        files = [File.at(put(tmp_path, "counts.csv", rows))]
        return read_counts(files, problem.city.feeds, CountSettings(**settings)).boardings

    return read_rows


def result_with(problem, boardings):
    return solved(Problem(problem.scenario, problem.flows, City(problem.city.feeds, boardings)))


def test_rows_of_a_route_add_up(read):
    rows = [["stop", "line", "ons"], [901, "6", 5], [902, "6", 7.5], [903, "X1", 2]]
    assert read(rows).by_route == {"6": 12.5, "X1": 2}


def test_a_row_with_no_route_is_left_out_aloud(problem, read):
    result = result_with(problem, read([*COUNTS, ["", 1000]]))
    assert result.observed.not_running == []
    assert any(text.startswith("1,000 boardings in counts.csv") for text in result.warnings)


def test_a_row_with_no_count_is_pointed_out(read):
    (warning,) = read([*COUNTS, ["6", ""]]).warnings
    assert "with no count" in warning


def test_modelled_shares_stand_beside_observed_ones(problem, read):
    fit = result_with(problem, read(COUNTS)).observed
    assert [route.name for route in fit.routes] == ["6", "12", "X1"]
    assert [route.observed_share for route in fit.routes] == pytest.approx([0.5, 0.4, 0.1])
    assert [route.modelled_share for route in fit.routes] == pytest.approx([0.5, 0.125, 0.375])
    assert fit.misplaced_share == pytest.approx(0.275)


@pytest.mark.parametrize("spelling", ["06", "6.0", "Route 6", "r0"])
def test_a_route_is_known_however_it_is_spelled(problem, read, spelling):
    fit = result_with(problem, read([COUNTS[0], [spelling, 500], *COUNTS[2:]])).observed
    assert (fit.routes[0].name, fit.routes[0].observed) == ("6", 500)


def test_routes_that_only_one_side_has_are_named(problem, read):
    fit = result_with(problem, read([*COUNTS[:3], ["99", 70]])).observed
    assert (fit.not_running, fit.not_counted) == (["99"], ["X1"])


def test_cutting_a_route_whose_riders_the_model_lacks_is_an_alert(problem, read):
    (alert,) = result_with(problem, read(COUNTS)).alerts
    assert "12 (40% of counted boardings, 12% of modelled)" in alert


def test_two_columns_of_counts_get_a_question_and_take_its_answer(read):
    rows = [["route", "spring", "autumn"], ["6", 500, 70], ["X1", 400, 30]]
    with pytest.raises(CityQuestionError, match=r"Which column .* counts"):
        read(rows)
    assert read(rows, boardings_count="Autumn").by_route == {"6": 70, "X1": 30}


def test_another_citys_counts_are_refused(read):
    with pytest.raises(InputError, match="no column that mostly names the feed's routes"):
        read([["route", "boardings"], ["Red", 500], ["Blue", 400]])
