"""One set of lines for the whole week, with headways of its own in each period."""
