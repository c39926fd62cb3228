"""One rider's journey on a timetable, and the places that a rider can name."""
