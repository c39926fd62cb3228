"""The result of a run: its schema, and upgrades from earlier formats."""
