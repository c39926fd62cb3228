"""Reach a plan in a few service changes, each of which leaves a whole network."""
