"""Improve whole networks on the roads. docs/methods/search.md tells how."""
