"""A scenario, and the running of it."""
