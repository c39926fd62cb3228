"""Read demand files as agencies have them. `reading.read_demand` is the way in."""
