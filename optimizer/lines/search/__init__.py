"""Improve whole networks on the roads. docs/redesign.md tells how."""
