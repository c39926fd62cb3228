"""The example city's synthetic streets and feed. `python -m transit.example DIR` writes them."""
