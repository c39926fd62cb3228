"""The grid model over several periods, which share their line densities."""
