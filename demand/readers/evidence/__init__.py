"""What the values of a file show. Nothing here chooses, asks or reads an option."""
