"""Make trips for lines that have only headways."""
