"""Counted riders beside a feed: matching their stops and routes, and fitting demand to them."""
