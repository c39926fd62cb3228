"""Reach a plan in a few service changes, each of which leaves a whole network.

Each new line goes with the routes that are withdrawn for it. These steps are ordered by what each
gains in the busiest period, given those before it, and are divided evenly. A phase that would
strand riders or miss a place takes in more steps.
"""
