"""Other people's controllers: their parameters, their place in a table, and running them."""
