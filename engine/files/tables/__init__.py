"""Tables of numbers from CSV and xlsx files, as people save them. Start at `number_table`."""
