"""Every write, as a small function that checks who may do it. Views only call these."""
