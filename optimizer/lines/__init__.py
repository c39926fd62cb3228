"""The ways to propose lines: today's, edited by hand, a grid, a grid laid on roads, a search."""
