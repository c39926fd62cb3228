"""Keeps released names working after they have moved. New code has no need of it."""
