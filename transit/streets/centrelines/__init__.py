"""Streets from a map of lines, whose columns and codes differ from one city to the next."""
