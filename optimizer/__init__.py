"""What to build: from a scenario and its demand to a proven design and a network of lines."""

__version__ = "0.1.0"
