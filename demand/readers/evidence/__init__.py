"""What the values of a file show. Nothing here chooses, asks or reads an option.

A column's name is a hint, and its values are the test:

- Zone columns hold the zones' ids, and coordinates are fractions that lie near each other.
- The count is no running number, date, code, share, figure of one end, or figure that follows
  distance or a fare.
- Rows are stacked if pairs come again for each value of another column.
- A category is no trips if most zones have it, and only within themselves, like working at home.
- A total is a value, or an id that is no zone's, whose counts are the sums of the others'.

What a column is comes from rows all over the file. Counts, ids, stacks and totals are checked in
every row.
"""
