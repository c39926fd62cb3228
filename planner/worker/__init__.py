"""The worker: its processes, and the work that they do for each kind of job."""
