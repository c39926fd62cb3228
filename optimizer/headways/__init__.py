"""The best headways for any lines, over any week. docs/methods/headways.md has the method."""
