"""GTFS feeds: read as agencies publish them, and written from any network."""
