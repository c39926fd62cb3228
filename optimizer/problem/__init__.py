"""Everything that a plan is given: a scenario with its data, its periods and its objective."""
