"""Keeps programs that were written against earlier releases working. Nothing here is for new code.

`names` is the one table of what has moved. `importer` answers an import of an old module from it.
The other modules hold released functions that the product itself no longer calls.
"""
