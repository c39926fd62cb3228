"""How much a search does for a city of its size, how that is cut up, and about how long it takes.

Work is counted as in `scoring.work_of`. Only the time depends on the cores or workers there are.
"""

from collections.abc import Sequence

from optimizer.problem.period import PeriodProblem
from optimizer.scenario import Scenario

# At an effort of 1, for a network that serves this many stops. Others get more or less, in a range.
USUAL_WORK, USUAL_STOPS, SIZE_RANGE = 60.0, 1800, (0.3, 12.0)
# A large network has more lines to change, and each change reaches more riders.
SIZE_POWER = 1.2
# A city with no buses today counts by its area.
STOPS_PER_KM2 = 9
# Laying a grid takes this share of a redesign's work.
LAYING_SHARE = 0.1

FEWEST_ROUNDS, MOST_ROUNDS = 2, 40
LINES_PER_DISTRICT, MOST_DISTRICTS = 4, 32
# A task with less than this would spend too much of it on setting out.
LEAST_TASK_WORK = 0.8

# With the fewest tries, some lines never get each kind of move. With few, a search is too short if
# its second half won this share of all its gain.
FEWEST_TRIES_PER_LINE, FEW_TRIES_PER_LINE, LATE_GAIN_SHARE = 30, 150, 0.2

# As measured for docs/benchmarks.md. Loading the city and making timetables are not shared out.
SECONDS_PER_WORK, UNSHARED_S, UNSHARED_S_PER_STOP, MORE_PER_PERIOD = 1.1, 15, 0.02, 0.4
STOPS_PER_LINE, FEWEST_LINES = 80, 10


def stops_in(period: PeriodProblem) -> int:
    if period.reference and (stops := len(period.reference.network.served_stops)):
        return stops
    return round(STOPS_PER_KM2 * float(period.site.served.sum()) * period.site.area.cell_km**2)


def work_for(scenario: Scenario, stops: int) -> float:
    least, most = SIZE_RANGE
    size = min(max((stops / USUAL_STOPS) ** SIZE_POWER, least), most)
    share = 1 if scenario.method.searches else LAYING_SHARE
    return share * scenario.network.effort * USUAL_WORK * size


def work_in(period: PeriodProblem) -> float:
    return work_for(period.scenario, stops_in(period))


def round_count(work: float) -> int:
    """More work goes to more rounds at first, and then more and more to longer ones."""
    rounds = min(round(4.5 * work**0.25), round(work / LEAST_TASK_WORK))
    return min(max(rounds, FEWEST_ROUNDS), MOST_ROUNDS)


def district_count(lines: int, round_work: float) -> int:
    """A power of two, so that the tasks share out evenly among the usual numbers of workers."""
    most = min(lines / LINES_PER_DISTRICT, round_work / LEAST_TASK_WORK, MOST_DISTRICTS)
    count = 2 if lines >= 2 * LINES_PER_DISTRICT else 1
    while 2 * count <= most:
        count *= 2
    return count


def expected_s(scenario: Scenario, stops: int, cores: int, periods: int = 1) -> float:
    """Roughly, on idle cores like those that the benchmarks ran on."""
    work = work_for(scenario, stops)
    lines = max(stops // STOPS_PER_LINE, FEWEST_LINES)
    districts = district_count(lines, work / round_count(work))
    unshared_s = (UNSHARED_S + UNSHARED_S_PER_STOP * stops) * (1 + MORE_PER_PERIOD * (periods - 1))
    return unshared_s + SECONDS_PER_WORK * work / min(cores, districts)


def is_too_short(tries: int, lines: int, curve: Sequence[tuple[float, float]]) -> bool:
    """Whether its lines had very few tries each, or few while it was still gaining fast."""
    if tries < FEWEST_TRIES_PER_LINE * lines:
        return True
    halfway_min = next(minutes for share, minutes in reversed(curve) if share <= 0.5)
    first_min, last_min = curve[0][1], curve[-1][1]
    was_gaining = halfway_min - last_min > LATE_GAIN_SHARE * (first_min - last_min)
    return was_gaining and tries < FEW_TRIES_PER_LINE * lines
