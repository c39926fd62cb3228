"""Uploads of every kind. `pipeline` has the steps, and `kinds` the table of what differs."""
