"""Where a bus can go: the streets, joined with the roads of today's feed.

docs/methods/search.md has the rules. A feed's shapes cannot tell a crossing from a bridge, which is
why the middle of a long hop has no turns and no stops. The stop delay is learnt by setting each
stretch against its neighbours, since stops are closest where traffic is worst.
"""
