"""What-if changes to a study: its loads, rules and lines."""
