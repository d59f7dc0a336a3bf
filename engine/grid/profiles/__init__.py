"""How load moves from round to round, read from tables."""
