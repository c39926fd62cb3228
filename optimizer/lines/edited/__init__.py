"""Networks that a planner edits by hand."""
