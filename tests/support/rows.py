"""Keep the rows that some set-up made, and put them back for each test, which is far quicker."""

import copy
from functools import wraps

from django.db import connection
from psycopg import sql


def empty_tables():
    return [table for table in connection.introspection.table_names() if not rows_of(table)]


def rows_of(table):
    query = sql.SQL("COPY {} TO STDOUT").format(sql.Identifier(table))
    with connection.cursor() as cursor, cursor.copy(query) as stream:
        return b"".join(stream)


def put_back(rows_by_table):
    """No later row takes one of their ids, since a rollback leaves the sequences as they are."""
    for table, rows in rows_by_table.items():
        query = sql.SQL("COPY {} FROM STDIN").format(sql.Identifier(table))
        with connection.cursor() as cursor, cursor.copy(query) as stream:
            stream.write(rows)


def made_once(set_up):
    """For a slow set-up that adds to the agency, and gives plain data. Later tests get its rows."""
    made = {}

    @wraps(set_up)
    def remembered(agency):
        if made:
            with connection.cursor() as cursor:
                for table in made["rows"]:
                    cursor.execute(sql.SQL("DELETE FROM {}").format(sql.Identifier(table)))
            put_back(made["rows"])
        else:
            value = set_up(agency)
            made.update(value=value, rows={table: rows_of(table) for table in agency.tables})
        return copy.deepcopy(made["value"])

    return remembered
