"""What a run gives: its typed document, its figures in words, and comparisons between runs."""
