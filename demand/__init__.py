"""Where people travel: files, zones, flows, the paper's patterns, the area and its cells."""
