"""The branch-exchange search: limits first, then loss, at a price for each switch operation."""
