"""Tables of numbers from CSV and xlsx files, as people really save them. Start at `table`."""
