"""What people see. Pages read through the permission gate, and write through the API."""
