#!/usr/bin/env python
"""Django's management commands, on the embedded database unless DATABASE_URL names another."""

import sys

from planner.cli import main

if __name__ == "__main__":
    sys.exit(main(["manage", *sys.argv[1:]]))
