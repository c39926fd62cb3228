"""Trips and blocks for a plan that has headways. docs/methods/timetables.md has the method."""
