"""Fitting data to an axis: its range, its ticks, and how many points are worth drawing."""
