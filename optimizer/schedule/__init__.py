"""Trips and blocks for a plan that has headways. docs/timetables.md has the method."""
