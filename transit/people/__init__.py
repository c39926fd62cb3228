"""What a network does for a city's residents, and for groups of them."""
