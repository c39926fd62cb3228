"""The best headways for any lines, over any week. docs/retiming.md has the method."""
