"""The pruned route: follow only the infixes that can still have a hit around them."""
