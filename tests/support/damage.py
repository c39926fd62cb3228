"""Files as they arrive: saved in any ordinary way, or damaged."""

import csv
import io
import resource

from demand.limits import MEGABYTE
from tests.support.suite import gridwright

MEMORY_CAP_BYTES = 1024 * MEGABYTE
ODD_CELLS = ["", "0", "-1", "1e308", "9" * 20, "nan", "inf", "999:59:59", "00:00:00", "٣", '"', "x"]


def pick(options, random):
    return options[random.integers(len(options))]


def saved(rows, random):
    """The table with its rows and columns in any order, as some program would write it."""
    header, *body = rows
    body = [body[row] for row in random.permutation(len(body))]
    columns = random.permutation(len(header))
    output = io.StringIO()
    csv.writer(
        output,
        delimiter=pick(",;\t", random),
        quoting=pick([csv.QUOTE_MINIMAL, csv.QUOTE_ALL], random),
        lineterminator=pick(["\n", "\r\n"], random),
    ).writerows([row[column] for column in columns] for row in [header, *body])
    return output.getvalue().encode(pick(["utf-8", "utf-8-sig", "utf-16"], random))


def damaged(whole, random):
    """With a few bytes changed, added or lost, and sometimes cut short."""
    data = bytearray(whole)
    for at in random.integers(len(data), size=random.integers(1, 5)):
        junk = [b"", b'"', b",", b"\n", b"-", b"9e9", random.bytes(1), random.bytes(4)]
        data[at : at + random.integers(3)] = pick(junk, random)
    if random.random() < 0.2:
        del data[random.integers(1, len(data)) :]
    return bytes(data)


def with_odd_cells(rows, random):
    """With a few cells, or a whole column, holding what no one expects there."""
    rows = [list(row) for row in rows]
    column, cell = random.integers(len(rows[0])), pick(ODD_CELLS, random)
    count = pick([1, 1, 3, len(rows)], random)
    for row in random.permutation(range(1, len(rows)))[:count]:
        rows[row][column] = cell
    return rows


def within_memory_cap(*arguments):
    """Run the command, which fails if it takes more memory than the cap."""
    return gridwright(
        *arguments,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_CAP_BYTES,) * 2),
    )
