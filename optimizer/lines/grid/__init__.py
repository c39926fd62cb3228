"""Find the built grid that makes the most of its caps. docs/model.md explains the search."""
