"""Draw a design as actual lines, with stops, round headways and whole buses."""
