"""Lay an ideal grid on the roads. docs/laying.md tells how."""
