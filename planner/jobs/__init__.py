"""Work that runs in the Celery worker. Every accepted job ends, and ends once."""
