"""A ranked list of single changes to today's service, which a planner can tick."""
