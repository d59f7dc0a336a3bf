"""MATPOWER case files. Start at `reader`."""
