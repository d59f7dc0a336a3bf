"""Choosing the user's own series, and showing how each is read."""
