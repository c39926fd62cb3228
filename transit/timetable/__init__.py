"""Trips with their times: one day of them, the buses that run them, and riding them."""
