"""Accept, send, claim and recover jobs. Every accepted job ends, and ends once."""
