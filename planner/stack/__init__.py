"""Start, check, back up and stop the processes that make up an installation."""
