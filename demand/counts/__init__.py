"""Boardings and alightings that an agency counted, and the reading of their files."""
