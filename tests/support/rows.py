"""Keep the rows that some set-up made, and put them back for each test, which is far quicker."""

from django.db import connection
from psycopg import sql


def empty_tables():
    return [table for table in connection.introspection.table_names() if not rows_of(table)]


def rows_of(table):
    query = sql.SQL("COPY {} TO STDOUT").format(sql.Identifier(table))
    with connection.cursor() as cursor, cursor.copy(query) as copy:
        return b"".join(copy)


def put_back(rows_by_table):
    """No later row takes one of their ids, since a rollback leaves the sequences as they are."""
    for table, rows in rows_by_table.items():
        query = sql.SQL("COPY {} FROM STDIN").format(sql.Identifier(table))
        with connection.cursor() as cursor, cursor.copy(query) as copy:
            copy.write(rows)
