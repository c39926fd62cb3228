"""Ride trips on a network by optimal strategies. docs/riding.md explains the method."""
