"""Ride a network again after a change, starting from the last answer."""
