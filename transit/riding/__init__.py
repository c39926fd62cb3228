"""Ride trips on a network by optimal strategies. docs/methods/riding.md has the rules.

The times of a batch of destinations lie side by side, so each step is a vector operation. A round
scans every pattern backwards, gives each stop its best set of patterns, and passes that on to the
stops a transfer away. Rounds end when nothing changes. Loads are then pushed forwards, which also
gives each pattern's gain from more frequency. A boarding rides at least one hop, so walks cannot
be chained. Batches are spread over all cores, and give the same figures on any number of them.
"""
