"""Where a bus can go: the streets, joined with the roads of today's feed. See docs/laying.md."""
