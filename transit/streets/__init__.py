"""Streets: read from OpenStreetMap or centrelines, and joined with the roads that buses use."""
