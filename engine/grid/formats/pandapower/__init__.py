"""pandapower's networks, read and written as plain data."""
