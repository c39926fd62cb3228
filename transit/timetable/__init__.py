"""The buses that run a timetable, and riding it."""
