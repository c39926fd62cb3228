"""The built network: actual lines, stops, headways and whole buses, priced trip by trip."""
