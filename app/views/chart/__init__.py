"""A chart drawn from arrays, for the window and for figures."""
