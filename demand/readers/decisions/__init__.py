"""Weigh the evidence: take the clear reading, say what is assumed, and ask when it is close."""
