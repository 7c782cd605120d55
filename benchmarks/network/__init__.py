"""The network estimate on real networks."""
