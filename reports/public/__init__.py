"""What a plan means for one resident: their trip, their route and their stop."""
