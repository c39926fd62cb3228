"""Ride a plan, work out its figures, and hold it to the limits."""
