"""Read residents, jobs and groups, with the same tables and zones as demand."""
