"""Whether a feed makes physical sense."""
