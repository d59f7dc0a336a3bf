"""What is recorded of a lane: totals, regret, alarms and the log."""
