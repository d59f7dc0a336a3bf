"""What a run, or many runs, add up to."""
