"""A study over many seeds: its jobs, who runs them, and what they add up to."""
